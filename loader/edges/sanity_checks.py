"""Checks of the result, whatever it was read from: signs that it is not the graph that the user meant."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np
import pandas as pd

from condtruss.loader.content.parsed import Column, shown
from condtruss.loader.content.read_report import ReadReport

_SAMPLE_ROWS = 2000
_LIST_MARKS = re.compile(r"""[\s,;|\[\](){}'"]+""")
_NO_UNIT = re.compile(r"\W+")
_BRACKETED_LIST = re.compile(r"\[.*,.*\]")


def suspicions(
    sources: Column, targets: Column, names: Column | None, is_directed: bool, report: ReadReport
) -> Iterator[str]:
    """Yield a sentence for each sign of a misread. The ends are int64, and number `names` if ids are text."""
    if not len(sources):
        return
    ends = f"{report.source!r} and {report.target!r}"
    advice = f" If {ends} are not the ends, give the options source and target." if report.source else ""
    step = len(sources) // _SAMPLE_ROWS + 1
    if names is not None and (cell := _list_of_ids(sources[::step], targets[::step], names)):
        yield (
            f"Cells such as {shown(cell)} look like lists of ids, but each was read as one id."
            " If a row holds a vertex and its neighbours, give the option format as adjlist."
        )
    elif is_directed and not (_meet(sources[::step], targets[::step]) or _meet(sources, targets)):
        yield f"No id is both a source and a target, so the graph has no triangles.{advice}"
    if (loops := int(np.count_nonzero(sources == targets))) * 2 > len(sources):
        yield f"Most rows are self-loops ({loops:,} of {len(sources):,}), which no truss holds.{advice}"
    if names is not None and sources[0] == targets[0] and _NO_UNIT.fullmatch(mark := names[sources[0]]):
        yield f"The first row has {shown(mark)} at both ends, like a row of units. If it is one, delete it."
    if names is not None and (twins := _spelled_twice(names)):
        yield f"The ids {twins[0]!a:.60} and {twins[1]!a:.60} look the same, but are two vertices."


def _spelled_twice(names: Column) -> tuple[str, str] | None:
    """Two ids that differ only in Unicode's ways of writing one character, such as an accent or a space."""
    odd = [name for name in names if not name.isascii() and not unicodedata.is_normalized("NFKC", name)]
    by_normal = {unicodedata.normalize("NFKC", name): name for name in odd}
    return next(((name, by_normal[name]) for name in names if name in by_normal), None) if odd else None


def _meet(sources: Column, targets: Column) -> bool:
    return bool(pd.Series(sources, copy=False).isin(pd.unique(targets)).any())


def _list_of_ids(sources: Column, targets: Column, names: Column) -> str | None:
    """An example, if in many rows an end is in brackets or is made of ids from the other end."""
    for ends, others in ((targets, sources), (sources, targets)):
        known = set(names[others])
        lists = [cell for cell in names[ends] if cell not in known and _is_list(cell, known)]
        if len(lists) * 4 > len(ends):
            return str(lists[0])
    return None


def _is_list(cell: str, known: set[str]) -> bool:
    parts = [part for part in _LIST_MARKS.split(cell) if part]
    return len(parts) > 1 and (
        bool(_BRACKETED_LIST.fullmatch(cell))
        or all(map(str.isdigit, parts))
        or sum(part in known for part in parts) * 2 > len(parts)
    )
