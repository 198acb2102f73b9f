"""Give each end of each edge exactly one id: apply the options split, na and missing."""

import json
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, product

import numpy as np
import pandas as pd

from condtruss.database.raw.ids import integer_id
from condtruss.loader.content.parsed import Column, ParsedGraph, among, as_text, objects, shown
from condtruss.loader.content.read_options import ReadOptions, na_ids
from condtruss.loader.content.read_report import ReadReport
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted

ASK_TO_SKIP = "To leave out the rows that lack an end, give the option missing as skip."
BRACKETED = re.compile(r"(?s)\[.*\]|\{.*\}|\(.*\)")

_COLLECTIONS = (list, set, np.ndarray)
_SAVED_AS_FLOAT = re.compile(r"(0|-?[1-9][0-9]{0,14})(?:\.0+|,0)")


def one_id_per_end(graph: ParsedGraph, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """Make an edge for each id that a cell lists, and refuse or skip the rows that lack an end."""
    if mark := options.get("split"):
        graph = _split(graph, mark, report.notes)
    placeholders = na_ids(options)
    skips = options.get("missing") == "skip"
    # A frame tells an empty id from a gap, so there it is an id unless rows are skipped.
    unknown = [*placeholders, ""] if graph.is_text or skips else placeholders
    no_source, no_target = (_is_missing(ends, unknown) for ends in (graph.sources, graph.targets))
    if (lacking := no_source | no_target).any():
        row = int(lacking.argmax())
        if not skips:
            end = "source" if no_source[row] else "target"
            raise InputError(f"{graph.place(row)} has no {end}. {ASK_TO_SKIP}")
        report.skipped = int(lacking.sum())
        report.notes.append(
            f"Skipped {counted(report.skipped, 'row')} without a source or a target, from {graph.place(row)}."
        )
        graph = _at_rows(graph, np.flatnonzero(~lacking))
    if graph.is_text:
        graph.sources, graph.targets = _without_float_ends(graph.sources, graph.targets, report.notes)
    return graph


def listed_ids(cell: str, marks: Sequence[str]) -> list[str]:
    """The ids in a cell such as a;b or ['a', 'b'], which the first of the marks that it has separates."""
    if not BRACKETED.fullmatch(cell):
        return _parts(cell, next((mark for mark in marks if mark in cell), "\0"))
    with suppress(ValueError, RecursionError):
        items = json.loads(cell, parse_int=str, parse_float=str)
        if all(item is None or isinstance(item, str) for item in items):
            return list(filter(None, items))
    mark = re.escape(next((mark for mark in (",", *marks) if mark in cell), "\0"))
    item = rf"""\s*+(?:'([^']*+)'|"([^"]*+)"|((?:(?!{mark}).)*+))\s*+(?:{mark})?"""
    return [id for one, two, bare in re.findall(item, cell[1:-1]) if (id := one or two or bare.strip())]


def _parts(cell: str, mark: str) -> list[str]:
    return list(filter(None, map(str.strip, cell.split(mark))))


def _split(graph: ParsedGraph, mark: str, notes: list[str]) -> ParsedGraph:
    """Make an edge from each id at a row's source to each id at its target."""
    ends = graph.sources.tolist(), graph.targets.tolist()
    # Where lists have brackets, a cell without them is one id, though it may hold the mark: 'Lee, Ann'.
    has_brackets = any(_is_bracketed_list(cell, mark) for cell in chain(*ends))

    def ids(cell: object) -> Collection[object]:
        if isinstance(cell, _COLLECTIONS):
            return list(cell)
        if isinstance(cell, str) and has_brackets:
            return listed_ids(cell, [mark]) if BRACKETED.fullmatch(cell) else [cell]
        return (_parts(cell, mark) or [None]) if isinstance(cell, str) and mark in cell else [cell]

    sources, targets, counts = [], [], []
    for source_cell, target_cell in zip(*ends, strict=True):
        counts.append(len(pairs := list(product(ids(source_cell), ids(target_cell)))))
        sources += [source for source, _ in pairs]
        targets += [target for _, target in pairs]
    notes.append(f"Split the ends of {counted(len(counts), 'row')} into {counted(len(sources), 'edge')}.")
    rows = np.arange(len(counts)).repeat(np.array(counts, np.int64))
    return replace(_at_rows(graph, rows), sources=objects(sources), targets=objects(targets))


def _is_bracketed_list(cell: object, mark: str) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, _COLLECTIONS)
    return bool(BRACKETED.fullmatch(cell)) and (mark in cell or cell[:2] in ("['", '["'))


def _at_rows(graph: ParsedGraph, rows: Column) -> ParsedGraph:
    """The graph of some of the rows, which may repeat."""
    return replace(
        graph,
        sources=graph.sources[rows],
        targets=graph.targets[rows],
        properties=[(name, values.iloc[rows].reset_index(drop=True)) for name, values in graph.properties],
        place=among(graph.place, rows),
        undirected=graph.undirected[rows] if isinstance(graph.undirected, np.ndarray) else graph.undirected,
    )


def _is_missing(ends: Column, unknown: list[str]) -> Column:
    """Mark the gaps, and the ids that are spelled as one of `unknown`."""
    numbers = [number for number in map(integer_id, unknown) if number is not None]
    if ends.dtype != object:
        return np.isin(ends, numbers) if numbers else np.zeros(len(ends), bool)
    if pd.api.types.infer_dtype(ends, skipna=False) == "string":
        is_unknown = np.zeros(len(ends), bool)
        for text in unknown:
            is_unknown |= ends == text
        return is_unknown
    wanted = {*unknown, *numbers}
    is_listed = [isinstance(end, str | int | float | np.number) and end in wanted for end in ends]
    return np.asarray(pd.isna(ends) | np.array(is_listed, bool))


def _without_float_ends(sources: Column, targets: Column, notes: list[str]) -> tuple[Column, Column]:
    """Read a column of 2.0 and 3.0 as integers, if the other end writes the same ids as 2 and 3."""
    ends = [sources, targets]
    for end, (column, other) in enumerate((ends, ends[::-1])):
        if (
            column.dtype == object
            and len(column) > 1
            and all(_SAVED_AS_FLOAT.fullmatch(str(c)) for c in column)
        ):
            whole = np.array([int(cell.rstrip("0")[:-1]) for cell in column], np.int64)
            others = set(map(str, pd.unique(other)))
            if others.isdisjoint(column) and not others.isdisjoint(as_text(pd.unique(whole))):
                notes.append(
                    f"One end has its ids saved as floats: {shown(column[0])} is read as {whole[0]}."
                )
                ends[end] = whole
    return ends[0], ends[1]
