"""Delimited text: CSV and its relatives, SNAP, KONECT, and the relationship files of neo4j-admin."""

import re
from collections.abc import Iterator
from itertools import islice

from condtruss.loader.content.limits import check_column_count, check_line_lengths
from condtruss.loader.content.parsed import ParsedGraph, on_lines, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.adjacency_lists import adjacency_list_graph
from condtruss.loader.tables.comments import check_comments
from condtruss.loader.tables.delimiters import guessed_delimiter
from condtruss.loader.tables.end_names import is_like_a_column_name, named_ends
from condtruss.loader.tables.header import (
    SAMPLE_ROWS,
    TableTop,
    has_unnamed_row_names,
    starts_with_header,
    table_top,
)
from condtruss.loader.tables.plain_columns import plain_columns
from condtruss.loader.tables.table import CellTable, gathered, table_graph, table_width
from condtruss.loader.tables.tokenizer import Row, is_comment, line_offset, split_rows, text_lines
from condtruss.runtime.errors import InputError

_SAMPLE_LINE_LENGTH = 2**15
_EXCEL_HINT = re.compile(rb'(?i)"?sep=([,;|\t])"?[,;|\t]*\n')
_KONECT = re.compile(r"% *(sym|asym|bip|directed|undirected|bipartite)(?: +\w+)?[\s,;]*")
_SNAP_UNDIRECTED = re.compile(r"(?i)# *undirected graph\b")
_SNAP_COUNT = re.compile(r"# *Nodes: *\d+ +Edges: *(\d{1,18})")


def read(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    check_line_lengths(content)
    comments = options.get("comments") is not False
    hint = _EXCEL_HINT.match(content)
    first_line = max(options.get("skip") or 0, 1 if hint else 0) + 1
    preamble, first_lines = _top_lines(content, first_line, comments)
    konect = _KONECT.fullmatch(preamble[0][1]) if preamble else None
    if konect and konect[1].startswith("bip"):
        raise InputError("it is a bipartite KONECT graph: its two sides reuse ids, and it has no triangles.")

    delimiter = options.get("delimiter") or (
        hint[1].decode() if hint else guessed_delimiter(first_lines, options)
    )
    report.delimiter = delimiter

    def rows_from(line: int) -> Iterator[Row]:
        return split_rows(text_lines(content, line_offset(content, line), line), delimiter, comments)

    if not (sample := list(islice(rows_from(first_line), SAMPLE_ROWS))):
        raise InputError("it has only empty cells.")
    if graph := adjacency_list_graph(sample, rows_from(first_line), options, report):
        return graph
    check_column_count(max(len(row.cells) for row in sample))
    if all(len(row.cells) < 2 for row in sample):
        raise InputError(
            f"line {sample[0].line} has one cell, {shown(sample[0].cells[0])}, and an edge needs two."
            " If another mark separates them, give the option delimiter."
        )
    if options.get("header") is not False and has_unnamed_row_names(
        sample, first_lines[-1][1].startswith('"')
    ):
        report.notes.append("The header is one cell short, so the first column is taken for row names.")
        sample[0] = Row(sample[0].line, ["", *sample[0].cells])
        options = options | {"header": True}
    top = _commented_header(preamble, sample, delimiter, options) or table_top(sample, options, report.notes)
    if not top.rows:
        raise InputError("it has a header but no edges. If that row is an edge, turn the option header off.")

    if top.header and any("\n" in cell for cell in top.header.cells):
        report.notes.append(f"A quoted name runs over several lines, from line {top.header.line}.")

    body_line = top.rows[0].line
    start = line_offset(content, body_line)
    if (columns := plain_columns(content, start, delimiter, table_width(top), comments)) is not None:
        table = CellTable(
            top, columns, lambda row: f"line {next(islice(rows_from(body_line), row, None)).line}"
        )
    else:
        may_be_short = top.header is not None and delimiter != " "
        columns, lines = gathered(rows_from(body_line), top, may_be_short, report.notes)
        table = CellTable(top, columns, on_lines(lines))
        _note_line_breaks(table, report.notes)
    graph = table_graph(table, options, report)
    if options.get("comments") is None:
        check_comments(content, first_line, delimiter, table, graph, report.notes)
    if konect:
        report.format = "KONECT"
        graph.undirected = konect[1] in ("sym", "undirected")
        if not top.header:
            meanings = {"column_3": "weight", "column_4": "timestamp"}
            graph.properties = [(meanings.get(name, name), values) for name, values in graph.properties]
    _apply_snap_preamble([line for _, line in preamble], graph, report)
    return graph


def _top_lines(
    content: bytes, first_line: int, comments: bool
) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
    """The comments above the table, and its first lines."""
    preamble: list[tuple[int, str]] = []
    first_lines: list[tuple[int, str]] = []
    for number, line in text_lines(content, line_offset(content, first_line), first_line):
        if comments and is_comment(line):
            if not first_lines:
                preamble.append((number, line.strip()))
        elif line.strip():
            first_lines.append((number, line[:_SAMPLE_LINE_LENGTH]))
            if len(first_lines) == SAMPLE_ROWS:
                break
    if not first_lines and preamble:
        raise InputError("it has only comments. If its ids begin with # or %, turn the option comments off.")
    if not first_lines:
        raise InputError(f"it has nothing after line {first_line - 1}.")
    return preamble, first_lines


def _commented_header(
    preamble: list[tuple[int, str]], sample: list[Row], delimiter: str, options: ReadOptions
) -> TableTop | None:
    """Find a header among the comments above the table, where SNAP and NumPy write it."""
    if options.get("header") is False or named_ends(sample[0].cells) or starts_with_header(sample):
        return None
    wanted = {options.get("source"), options.get("target")}
    for number, line in reversed(preamble[-5:]):
        words = re.sub(r"^[#%\s]*(?:\w[\w ]*:\s+)?", "", line)  # without a lead-in such as 'Columns:'
        # A spreadsheet heads its column of row numbers with a bare #.
        for text, mark in ((words, delimiter), (words, " "), (line, delimiter if delimiter != " " else "\t")):
            cells = [cell.strip(' "') for cell in (text.split() if mark == " " else text.split(mark))]
            if len(cells) != len(sample[0].cells):
                continue
            # In prose, as in 'from staff to students', the two words are apart.
            ends = [pair for pair in named_ends(cells) if mark != " " or abs(pair.source - pair.target) == 1]
            is_titled = mark != " " and len(cells) > 2 and sum(map(is_like_a_column_name, cells)) > 2
            if ends or is_titled or any(cell in wanted and not cell.isdigit() for cell in cells):
                return TableTop(Row(number, cells), sample)
    return None


def _note_line_breaks(table: CellTable, notes: list[str]) -> None:
    """Note a cell of several lines: two stray quotes swallow the rows between them, and are valid CSV."""
    for column in table.columns:
        if rows := [row for row, cell in enumerate(column.tolist()) if "\n" in cell]:
            notes.append(f"A quoted cell runs over several lines, from {table.place(rows[0])}.")
            return


def _apply_snap_preamble(preamble: list[str], graph: ParsedGraph, report: ReadReport) -> None:
    for line in preamble:
        if _SNAP_UNDIRECTED.match(line):
            graph.undirected = True
        if count := _SNAP_COUNT.match(line):
            report.format = "SNAP"
            if int(count[1]) > len(graph.sources):
                report.notes.append(f"A comment promises {int(count[1]):,} edges: the file may be cut off.")
