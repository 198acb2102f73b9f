"""Read adjacency lists, in which each row holds a vertex and then its targets."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from condtruss.loader.content.parsed import ParsedGraph, among, listed, objects, on_lines, shown
from condtruss.loader.content.read_options import ReadOptions, na_ids
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.end_choice import ASK, column_position
from condtruss.loader.tables.end_names import is_like_a_column_name, named_ends, stem
from condtruss.loader.tables.header import MAX_TITLE_ROWS, SAMPLE_ROWS, naming_row, starts_with_header
from condtruss.loader.tables.shapes import is_shape_open
from condtruss.loader.tables.tokenizer import Row
from condtruss.loader.values.end_cells import BRACKETED, listed_ids
from condtruss.loader.values.from_text import typed_columns
from condtruss.runtime.errors import InputError

ASK_FOR_LISTS = (
    "If each row is a vertex and its neighbours, give the option format as adjlist,"
    " and source if the vertex is not in the first column."
)

_NEIGHBOURS = re.compile(r"(?i)neighbou?r|friend|follow|target|link|adj|contact")


class _Lists(NamedTuple):
    """The rows of an adjacency list: each has a vertex and then the cells that hold its neighbours."""

    rows: list[Row]
    header: list[str] | None
    other_columns: list[tuple[str, list[str]]]


def adjacency_list_graph(
    sample: list[Row], rows: Iterable[Row], options: ReadOptions, report: ReadReport
) -> ParsedGraph | None:
    """The graph of a table that is an adjacency list by its first rows or by the option format, else None."""
    if options.get("format") == "adjlist" and options.keys() & {"source", "target"}:
        lists: _Lists | None = _in_given_columns(sample, rows, options)
    elif options.get("format") == "adjlist" or is_shape_open(sample[0].cells, options):
        lists = _in_all_columns(sample, rows, options, report)
    else:
        return None
    if lists is None:
        return None
    report.notes.append("Read as an adjacency list: edges run from each row's vertex to its neighbours.")
    if lists.header:
        report.notes.append(f"The lists begin below the header {listed(lists.header)}.")
    return _graph(lists, options, report)


def _graph(lists: _Lists, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    unknown = {"", *na_ids(options)}
    vertices = dict.fromkeys(cells[0] for _, cells in lists.rows if cells[0] not in unknown)
    # One cell may hold all the neighbours, apart by a mark that no vertex has in its name.
    split = options.get("split")
    marks = [split] if split else [mark for mark in ",;| " if not any(mark in id for id in vertices)]
    is_packed = all(len(cells) < 3 for _, cells in lists.rows)
    sources: list[str] = []
    targets: list[str] = []
    origins: list[int] = []
    for row, (line, (vertex, *cells)) in enumerate(lists.rows):
        for cell in cells:
            if cell.startswith("{") and (":" in cell or not is_packed):
                raise InputError(
                    f"line {line} has {shown(cell)}: adjacency lists with attributes are not read."
                )
            if not is_packed and cell.startswith("[") and "," in cell:
                raise InputError(f"line {line} has the list {shown(cell)} among other columns. {ASK}")
        neighbours = listed_ids(cells[0], marks) if is_packed and cells else list(filter(None, cells))
        sources += [vertex] * len(neighbours)
        targets += neighbours
        origins += [row] * len(neighbours)
    others = [(name, objects(cells)[origins]) for name, cells in lists.other_columns]
    return ParsedGraph(
        objects([source or None for source in sources]),
        objects(targets),
        typed_columns(others, report.delimiter, report.notes),
        among(on_lines([row.line for row in lists.rows]), origins),
        vertices=objects(list(vertices)),
    )


def _in_given_columns(sample: list[Row], rows: Iterable[Row], options: ReadOptions) -> _Lists:
    """The lists in the columns that the options give. Later columns hold neighbours too, if named alike."""
    named = naming_row(sample, options)
    is_by_name = any(not str(options.get(end, 1)).isdigit() for end in ("source", "target"))
    has_header = options.get("header", is_by_name or named is not None or starts_with_header(sample))
    names = sample[named or 0].cells if has_header else None
    body = list(rows)[(named or 0) + 1 if has_header else 0 :]
    width = max(len(row.cells) for row in (*sample, *body))
    source, target = (column_position(options.get(end), end, names, width) for end in ("source", "target"))
    source = int(target == 0) if source is None else source
    target = source + 1 if target is None else target
    if source == target:
        raise InputError("the options source and target name the same column.")

    def cells(row: Row, columns: list[int]) -> list[str]:
        return [row.cells[i] if i < len(row.cells) else "" for i in columns]

    titles = cells(Row(0, names or []), list(range(width + 1)))
    lists = [cell for row in sample for cell in cells(row, [target])]
    is_packed = any(BRACKETED.fullmatch(cell) or re.search("[;|]", cell) for cell in lists)
    later = [] if is_packed else [i for i in range(target + 1, width) if i != source]
    columns = [source, target, *(i for i in later if stem(titles[i]) in ((), stem(titles[target])))]
    others = [
        (titles[i] or f"column_{i + 1}", [cells(row, [i])[0] for row in body])
        for i in range(width)
        if i not in columns
    ]
    return _Lists([Row(row.line, _without_last_gaps(cells(row, columns))) for row in body], names, others)


def _in_all_columns(
    sample: list[Row], rows: Iterable[Row], options: ReadOptions, report: ReadReport
) -> _Lists | None:
    """The lists of a table with the vertices in its first column, or None if it has an edge in each row."""
    is_asked = options.get("format") == "adjlist"
    first_lists = [_vertex_and_neighbours(row.cells) for row in sample]
    titles = next(
        (
            i
            for i, cells in enumerate(first_lists[:MAX_TITLE_ROWS])
            if _names_lists(cells, first_lists[i + 1 :])
        ),
        None,
    )
    first, *below = first_lists[titles:]
    is_apart = not any(cell in cells for cells in below for cell in first)
    is_named = named_ends(first) or is_like_a_column_name(first[0])
    is_over_numbers = not any(map(str.isdigit, first)) and all(cells[0].isdigit() for cells in below)
    has_header = options.get("header", titles is not None or (is_apart and bool(is_named or is_over_numbers)))
    start = (titles or 0) + 1 if has_header else 0
    if not is_asked and not _are_lists_of_neighbours(first if has_header else None, first_lists[start:]):
        return None
    may_be_header = is_apart and first[1:] and not first[0].isdigit() and len(sample) < SAMPLE_ROWS
    if may_be_header and not has_header and "header" not in options:
        report.warnings.append(
            f"{listed(first)} are only in the first row."
            " If it is a header or a title, turn the option header on."
        )
    lists = [Row(line, _vertex_and_neighbours(cells)) for line, cells in rows][start:]
    return _Lists(lists, first if has_header else None, [])


def _vertex_and_neighbours(cells: list[str]) -> list[str]:
    """The cells without the gaps at their end, and without the colon of '1: 2 3'."""
    vertex, *after_colon = re.split(r":(?:\s+|$)", cells[0], maxsplit=1)
    return _without_last_gaps([vertex, *filter(None, after_colon), *cells[1:]])


def _without_last_gaps(cells: list[str]) -> list[str]:
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def _names_lists(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row is a header such as name,friend1,friend2 or node,neighbours."""
    if (
        len(row) < 2
        or any(map(str.isdigit, row))
        or not (_NEIGHBOURS.match(row[1]) or (row[2:] and _is_series(row)))
    ):
        return False
    return bool(below) and stem(row[1]) not in {stem(cell) for cells in below for cell in cells[:3]}


def _is_series(header: list[str]) -> bool:
    """Whether the names after the first differ only in a number, as friend1 and friend2 do."""
    return bool(header[0]) and len(set(map(stem, header[1:]))) == 1 < len(set(map(stem, header)))


def _are_lists_of_neighbours(header: list[str] | None, lists: list[list[str]]) -> bool:
    """Whether each row has a vertex of its own and then ids like it. Raises InputError if in doubt."""
    lengths = {len(cells) for cells in lists}
    if len(lists) < 3 or max(lengths) < 3 or any("" in cells for cells in lists):
        return False
    vertices = {cells[0] for cells in lists}
    second = [cell for cells in lists for cell in cells[1:2]]
    later = [cell for cells in lists for cell in cells[2:]]
    second_known, later_known = (
        sum(cell in vertices for cell in ids) > 0.4 * len(ids) for ids in (second, later)
    )
    are_known, are_words = second_known and later_known, not any(map(str.isdigit, later))
    is_relation = len(set(second)) * 2 <= len(second) and {*vertices, *later}.isdisjoint(second)
    if not header and len(lengths) > 1 and 2 not in lengths and is_relation and later_known:
        raise InputError("it looks like SIF, which is not read here; export it as GraphML or CSV.")
    if len(vertices) < len(lists) or any(len(set(cells[1:])) < len(cells) - 1 for cells in lists):
        return False

    if header and max(lengths) <= len(header):
        if not _is_series(header):
            return False
        is_named = len(header) > 3 and _NEIGHBOURS.match(header[1])
        if is_named or (are_known and (are_words or len(lengths) > 2)) or len(lengths) > 4:
            return True
        is_possible = are_known and len(vertices & {*second, *later}) > 0.7 * len(vertices)
    elif len(lengths - {1}) > 2:
        # The first rows of a large graph hold few of its vertices, but their ids look alike.
        looks = {re.sub(r"\d+", "0", cell) for cell in (*vertices, *second, *later)}
        return are_known or (len(lengths) > 5 and len(looks) == 1)
    elif len(lengths) > 1:
        return are_known and are_words and (len(later) > 1 or len(lengths) > 2)
    else:
        columns = list(map(set, zip(*lists, strict=True)))
        is_dense = (
            len(lists) > 7
            and len(columns) > 3
            and all(len(vertices & ids) * 2 > len(vertices | ids) for ids in columns)
        )
        is_possible = is_dense or (
            are_known and are_words and all(cells[0] not in cells[1:] for cells in lists)
        )
    if is_possible:
        raise InputError(f"every column holds the same ids. {ASK_FOR_LISTS} If it is an edge: {ASK}")
    return False
