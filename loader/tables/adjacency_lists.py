"""Adjacency lists: each row holds a vertex and then its targets."""

import re
from collections.abc import Iterable

from condtruss.loader.content.parsed import ParsedGraph, listed, objects, on_lines, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.end_names import is_like_a_column_name, named_ends, stem
from condtruss.loader.tables.header import MAX_TITLE_ROWS, SAMPLE_ROWS
from condtruss.loader.tables.shapes import is_shape_open
from condtruss.loader.tables.tokenizer import Row
from condtruss.runtime.errors import InputError

ASK_FOR_LISTS = "If each row is a vertex and its neighbours, give the option format as adjlist."

_NEIGHBOURS = re.compile(r"(?i)neighbou?r|friend|follow|target|link|adj|contact")


def adjacency_list_graph(
    sample: list[Row], rows: Iterable[Row], options: ReadOptions, report: ReadReport
) -> ParsedGraph | None:
    """The graph of a table that is an adjacency list by its first rows or by the option format, else None."""
    is_asked = options.get("format") == "adjlist"
    if not is_asked and not is_shape_open(sample[0].cells, options):
        return None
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
    if not is_asked and not _list_neighbours(first if has_header else None, first_lists[start:]):
        return None
    lists = [(line, _vertex_and_neighbours(cells)) for line, cells in rows][start:]
    vertices = dict.fromkeys(cells[0] for _, cells in lists)
    # One cell may hold all the neighbours, apart by a mark that no vertex has in its name.
    marks = [mark for mark in ",;| " if not any(mark in vertex for vertex in vertices)]
    is_packed = all(len(cells) < 3 for _, cells in lists)
    sources: list[str] = []
    targets: list[str] = []
    lines: list[int] = []
    for line, (vertex, *cells) in lists:
        if not vertex:
            raise InputError(f"line {line} has no source.")
        if odd := next((cell for cell in cells if cell.startswith("{")), None):
            raise InputError(f"line {line} has {shown(odd)}: adjacency lists with attributes are not read.")
        neighbours = list(filter(None, _unpacked(cells[0], marks) if is_packed and cells else cells))
        sources += [vertex] * len(neighbours)
        targets += neighbours
        lines += [line] * len(neighbours)
    report.notes.append(
        "Read as an adjacency list: edges run from the first id of a row to each of the others."
    )
    if has_header:
        report.notes.append(f"The lists begin below the header {listed(first)}.")
    elif is_apart and first[1:] and "header" not in options and len(sample) < SAMPLE_ROWS:
        report.warnings.append(
            f"{listed(first)} are only in the first row."
            " If it is a header or a title, turn the option header on."
        )
    return ParsedGraph(
        objects(sources), objects(targets), [], on_lines(lines), vertices=objects(list(vertices))
    )


def _vertex_and_neighbours(cells: list[str]) -> list[str]:
    """The cells without the gaps at their end, and without the colon of '1: 2 3'."""
    vertex, *after_colon = re.split(r":(?:\s+|$)", cells[0], maxsplit=1)
    cells = [vertex, *filter(None, after_colon), *cells[1:]]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def _unpacked(cell: str, marks: list[str]) -> list[str]:
    is_bracketed = cell.startswith("[") and cell.endswith("]")
    text = cell[1:-1] if is_bracketed else cell
    mark = next((mark for mark in marks if mark in text), None)
    return [part.strip(" '\"" if is_bracketed else " ") for part in (text.split(mark) if mark else [text])]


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


def _list_neighbours(header: list[str] | None, lists: list[list[str]]) -> bool:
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
        raise InputError(
            f"every column holds the same ids. {ASK_FOR_LISTS} If not, give the options source and target."
        )
    return False
