"""Look for signs that what was read is not the graph that the user meant, and advise an option for each."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from condtruss.loader.content.parsed import Column, ParsedGraph, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.values.end_cells import listed_ids
from condtruss.loader.values.from_text import MISSING
from condtruss.loader.values.id_columns import Ids
from condtruss.runtime.terminal import printable

_SAMPLE_ROWS = 2000
_NO_UNIT = re.compile(r"\W+")
_PLACEHOLDERS = MISSING | {"(blank)", "(null)", "<null>", "--", "missing", "nil", "undefined", "unknown"}
# The share of the rows that must look like lists. Names hold commas and spaces far more often than the rest.
_LIST_MARKS = {";": 0.0, "|": 0.0, ",": 0.02, "/": 0.1, "+": 0.1, "&": 0.1, "\n": 0.0, " ": 0.1}


def check_ends(
    graph: ParsedGraph, ids: Ids, options: ReadOptions, report: ReadReport, *, whole: bool, has_options: bool
) -> None:
    """Add a warning to the report for each sign of a misread.

    `whole` says that the input is all of a graph, and `has_options` that split, na and missing apply to it.
    """
    if not len(ids.sources):
        return
    if report.header is False and options.get("header") is None:
        _check_first_row(ids, report)
    lists = _lists_of_ids(ids) if has_options and "split" not in options else None
    if lists:
        report.warnings.append(
            f"Cells such as {shown(lists[0])} look like lists of ids, but each was read as one id."
            f" For an edge to each, give the option split as {lists[1]!r}."
        )
    elif whole:
        report.warnings += _shape_warnings(graph, ids, report)
    if has_options:
        report.warnings += _placeholder_warnings(ids)
    if ids.names is not None and (twins := _spelled_twice(ids.names)):
        report.warnings.append(
            f"The ids {twins[0]!a:.60} and {twins[1]!a:.60} look the same, but are two vertices."
        )


def _check_first_row(ids: Ids, report: ReadReport) -> None:
    """Say so if a first row that was read as an edge could be a header."""
    _, sources, targets, names = ids
    if len(sources) < 3:
        return
    first = (sources[0], targets[0])
    if names is None:
        largest = max(sources[1:].max(), targets[1:].max()) if first[1] == len(sources) - 1 else None
        if largest is not None and int(first[0]) - int(largest) in (0, 1):
            report.notes.append(
                "The first row was read as an edge, but could be the counts of vertices and edges."
                " If so, turn the option header on."
            )
    elif not any((ends[1:] == id).any() for ends in (sources, targets) for id in first):
        # Where most other ids come again, that is more than chance.
        others = pd.Series(np.concatenate([sources[1:1000], targets[1:1000]]))
        (report.warnings if others.duplicated(keep=False).mean() > 0.8 else report.notes).append(
            f"{shown(names[first[0]])} and {shown(names[first[1]])} are only in the first row."
            " If it is a header or a title, turn the option header on."
        )


def _shape_warnings(graph: ParsedGraph, ids: Ids, report: ReadReport) -> Iterator[str]:
    """Warn of a graph that can hold no truss, as the wrong columns give."""
    _, sources, targets, _ = ids
    advice = ""
    if report.source and graph.properties:
        ends = f"{report.source!r} and {report.target!r}"
        advice = f" If {ends} are not the ends, give the options source and target."
    step = len(sources) // _SAMPLE_ROWS + 1
    if not (np.any(graph.undirected) or _meet(sources[::step], targets[::step]) or _meet(sources, targets)):
        yield f"No id is both a source and a target, so the graph has no triangles.{advice}"
    if (loops := int(np.count_nonzero(sources == targets))) * 2 > len(sources):
        yield f"Most rows are self-loops ({loops:,} of {len(sources):,}), which no truss holds.{advice}"


def _meet(sources: Column, targets: Column) -> bool:
    """Whether some id is both a source and a target."""
    return bool(pd.Series(sources, copy=False).isin(pd.unique(targets)).any())


def _placeholder_warnings(ids: Ids) -> Iterator[str]:
    """Warn of an id such as NULL that is among the busiest vertices, and of a first row of dashes."""
    _, sources, targets, names = ids
    if names is None:
        if min(sources.min(), targets.min()) != -1:  # the only negative id, if there is one
            return
        found = {-1: "-1"}
    else:
        found = {i: name for i, name in enumerate(names) if len(name) < 10 and name.lower() in _PLACEHOLDERS}
        if sources[0] == targets[0] and _NO_UNIT.fullmatch(mark := names[sources[0]]):
            yield f"The first row has {shown(mark)} at both ends, like a row of units. {_ask_for_na([mark])}"
            return
    if not found:
        return
    degrees = pd.Series(np.concatenate([sources, targets])).value_counts()
    busiest = max(found, key=lambda id: degrees.get(id, 0))
    degree, count = degrees.get(busiest, 0), len(degrees)
    is_among_busiest = (degrees > degree).sum() < max(1, min(10, count // 3), count // 100)
    if is_among_busiest and degree > max(2, degrees.median()):
        yield (
            f"The id {shown(found[busiest])} is among the busiest vertices, with {degree:,} edges, and looks"
            f" like a placeholder for an unknown end. {_ask_for_na(list(found.values()))}"
        )


def _ask_for_na(placeholders: list[str]) -> str:
    # Not by repr: a doubled backslash would not match when it is pasted into a command.
    values = ", ".join(f"'{printable(id)}'" for id in placeholders)
    return f"If so, give the option na as {values}, and the option missing as skip."


def _spelled_twice(names: Column) -> tuple[str, str] | None:
    """Two ids that differ only in Unicode's ways of writing one character, such as an accent or a space."""
    odd = [name for name in names if not name.isascii() and not unicodedata.is_normalized("NFKC", name)]
    by_normal = {unicodedata.normalize("NFKC", name): name for name in odd}
    return next(((name, by_normal[name]) for name in names if name in by_normal), None) if odd else None


def _lists_of_ids(ids: Ids) -> tuple[str, str] | None:
    """A cell that lists several ids, and the mark between them, if a sample of the rows has enough."""
    if ids.names is None:
        return None
    step = len(ids.sources) // _SAMPLE_ROWS + 1
    cells = Counter(ids.names[np.concatenate([ids.targets[::step], ids.sources[::step]])])
    for mark, share in _LIST_MARKS.items():
        # A tuple is one id, as in NetworkX.
        parts = {cell: listed_ids(cell, [mark]) for cell in cells if mark in cell and cell[0] != "("}
        uses = Counter(part for found in parts.values() for part in found)
        known = set(uses).intersection(ids.names) if uses else set()
        if not share:
            known |= {part for part, count in uses.items() if count > 1}
        lists = [cell for cell, found in parts.items() if _is_list(cell, found, mark, known)]
        if sum(cells[cell] for cell in lists) > share * cells.total() / 2:
            return lists[0], mark
    return None


def _is_list(cell: str, parts: list[str], mark: str, known: set[str]) -> bool:
    """Whether the parts of a cell are ids: in brackets, all numbers, or `known` from other cells."""
    if len(parts) < 2:
        return False
    if (cell[0] == "[" and mark == ",") or (mark in ";|, " and all(map(str.isdigit, parts))):
        return True
    count = sum(part in known for part in parts)
    return count * 2 > len(parts) or (count > 0 and mark in ";|")
