"""Parse delimited text: CSV and its relatives, SNAP, KONECT, and the relationship files of neo4j-admin."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from condtruss.loader.content.decompression import File, end_to_end
from condtruss.loader.content.limits import check_column_count, check_line_lengths
from condtruss.loader.content.parsed import ParsedGraph, on_lines, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.adjacency_lists import adjacency_list_graph
from condtruss.loader.tables.delimiters import guessed_delimiter
from condtruss.loader.tables.end_names import is_like_a_column_name, named_ends
from condtruss.loader.tables.header import (
    MAX_TITLE_ROWS,
    SAMPLE_ROWS,
    TableTop,
    has_unnamed_row_names,
    starts_with_header,
    table_top,
)
from condtruss.loader.tables.plain_columns import COMMENT_LINE, plain_columns
from condtruss.loader.tables.rows import gathered, text_table
from condtruss.loader.tables.table import Table, joined_by_name
from condtruss.loader.tables.tokenizer import (
    MalformedRow,
    Row,
    is_comment,
    line_offset,
    split_rows,
    text_lines,
)
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted

_ASK_FOR_NO_QUOTES = 'If " is a character like any other, turn the option quote off.'
_SAMPLE_LINE_LENGTH = 2**15
_EXCEL_HINT = re.compile(rb'(?i)"?sep=([,;|\t])"?[,;|\t]*\n')
_KONECT = re.compile(r"% *(sym|asym|bip|directed|undirected|bipartite)(?: +\w+)?[\s,;]*")
_SNAP_UNDIRECTED = re.compile(r"(?i)# *undirected graph\b")
_SNAP_COUNT = re.compile(r"# *Nodes: *\d+ +Edges: *(\d{1,18})")


@dataclass
class _Text:
    """A delimited text with its dialect."""

    content: bytes
    first_line: int  # the first that is not skipped
    preamble: list[tuple[int, str]]  # the comments above the table, with their lines
    delimiter: str
    comments: bool
    quote: bool
    has_quoted_rows: bool

    def rows(self, line: int, skipped: set[int] | None = None) -> Iterator[Row]:
        """The rows from a line on. The lines of comments are added to `skipped`."""
        lines = text_lines(self.content, line_offset(self.content, line), line)
        return split_rows(lines, self.delimiter, self.comments, skipped, self.quote)

    @cached_property
    def sample(self) -> list[Row]:
        if not (sample := list(islice(self.rows(self.first_line), SAMPLE_ROWS))):
            raise InputError("it has only empty cells.")
        return sample


def read(parts: list[File], options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    """Parse a text, or the parts of one. An adjacency list gives a graph, since its rows make no table."""
    try:
        return _joined(parts, options, report)
    except MalformedRow as error:
        fault, advice = str(error), error.advice
    # Only advice that works is given, so it is tried first.
    if "quote" not in options and any(b'"' in part.content for part in parts):
        with suppress(InputError):
            _joined(parts, options | {"quote": False}, ReadReport())
            advice = _ASK_FOR_NO_QUOTES
    raise InputError(f"{fault} {advice}".strip())


def _joined(parts: list[File], options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    """Parse the parts as one text, unless their headers differ: then join their columns by name."""
    headers = _headers(parts, options)
    top = parts[0].content[: line_offset(parts[0].content, 2)]
    if all(
        row is None or (row.line == 1 and part.content.startswith(top))
        for part, row in zip(parts, headers, strict=True)
    ):
        options = options | {"header": True} if any(headers) else options
        return _table(_text(end_to_end(parts, report), options), options, report)
    report.notes.append("The columns of the parts are joined by name.")
    tables: list[tuple[str, Table | ParsedGraph]] = []
    for part, header in zip(parts, headers, strict=True):
        own = options | {"header": header is not None, "skip": header.line - 1 if header else 0}
        try:
            if (text := _text(part.content, own)).sample[bool(header) :]:
                tables.append((part.name, _table(text, own, report)))
        except InputError as error:
            error.args = (f"in {shown(part.name)}, {error}",)
            raise
    if not tables:
        raise InputError("it has a header but no edges.")
    return joined_by_name(tables)


def _headers(parts: list[File], options: ReadOptions) -> list[Row | None]:
    """The header of each of several parts, or None where it has none. Without the first's, none counts."""
    none: list[Row | None] = [None] * len(parts)
    if len(parts) == 1 or options.get("header") is False:
        return none
    try:
        sample, *others = (_text(part.content, options).sample for part in parts)
        first = table_top(sample, options, []).header
    except InputError:
        return none  # the error comes again when the parts are parsed as one, unless that mends it
    names = {cell.casefold() for cell in (first or sample[0]).cells if cell}

    def is_alike(row: Row) -> bool:
        return len(names.intersection(map(str.casefold, row.cells))) > 1

    if first is None:  # words that begin every part, and come nowhere else, are a header too
        is_new = not any(names.intersection(map(str.casefold, row.cells)) for row in sample[1:])
        if not (is_new and sample[1:] and all(is_alike(rows[0]) for rows in others)):
            return none
    return [
        first or sample[0],
        *(next(filter(is_alike, rows[:MAX_TITLE_ROWS]), None) or _own_header(rows) for rows in others),
    ]


def _own_header(sample: list[Row]) -> Row | None:
    with suppress(InputError):
        return table_top(sample, {}, []).header
    return None


def _text(content: bytes, options: ReadOptions) -> _Text:
    """Find where the table starts, and its delimiter."""
    check_line_lengths(content)
    comments = options.get("comments") is not False
    hint = _EXCEL_HINT.match(content)
    first_line = max(options.get("skip") or 0, 1 if hint else 0) + 1
    preamble, lines = _top_lines(content, first_line, comments)
    delimiter = options.get("delimiter") or (hint[1].decode() if hint else guessed_delimiter(lines, options))
    quote = options.get("quote") is not False
    return _Text(content, first_line, preamble, delimiter, comments, quote, lines[-1][1].startswith('"'))


def _table(text: _Text, options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    report.delimiter = text.delimiter
    konect = _KONECT.fullmatch(text.preamble[0][1]) if text.preamble else None
    if konect and konect[1].startswith("bip"):
        raise InputError("it is a bipartite KONECT graph: its two sides reuse ids, and it has no triangles.")
    if graph := adjacency_list_graph(text.sample, text.rows(text.first_line), options, report):
        return graph
    top = _top(text, options, report.notes)
    table = _body(text, top, options, report)
    if options.get("comments") is None:
        table.comments = _comments(text, top.header.line + 1 if top.header else text.first_line)
        if among_rows := [line for line in table.comments if line > (top.header or top.rows[0]).line]:
            report.notes.append(
                f"Passed over {counted(len(among_rows), 'comment line')}, from line {among_rows[0]}."
                " If those are edges, turn the option comments off."
            )
    if konect:
        report.format = "KONECT"
        table.undirected, table.default_names = (
            konect[1] in ("sym", "undirected"),
            {2: "weight", 3: "timestamp"},
        )
    for _, line in text.preamble:
        table.undirected |= bool(_SNAP_UNDIRECTED.match(line))
        if count := _SNAP_COUNT.match(line):
            report.format = "SNAP"
            if int(count[1]) > table.length:
                report.notes.append(f"A comment promises {int(count[1]):,} edges: the file may be cut off.")
    return table


def _top(text: _Text, options: ReadOptions, notes: list[str]) -> TableTop:
    """Find the header, if there is one, and the first rows of data."""
    sample = text.sample.copy()
    check_column_count(max(len(row.cells) for row in sample))
    if all(len(row.cells) < 2 for row in sample):
        raise InputError(
            f"line {sample[0].line} has one cell, {shown(sample[0].cells[0])}, and an edge needs two."
            " If another mark separates them, give the option delimiter."
        )
    if options.get("header") is not False and has_unnamed_row_names(sample, text.has_quoted_rows):
        notes.append("The header is one cell short, so the first column is taken for row names.")
        sample[0] = Row(sample[0].line, ["", *sample[0].cells])
        options = options | {"header": True}
    top = _commented_header(text, sample, options) or table_top(sample, options, notes)
    if not top.rows:
        raise MalformedRow(
            "it has a header but no edges.", "If that row is an edge, turn the option header off."
        )
    if top.header and any("\n" in cell for cell in top.header.cells):
        notes.append(f"A quoted name runs over several lines, from line {top.header.line}.")
    return top


def _body(text: _Text, top: TableTop, options: ReadOptions, report: ReadReport) -> Table:
    """Read the rows of data: with pandas if they are regular, and otherwise one at a time."""
    first = top.rows[0].line
    start, width = line_offset(text.content, first), len(top.first_full_row.cells)
    if columns := plain_columns(text.content, start, text.delimiter, width, text.comments, text.quote):

        def place(row: int) -> str:
            return f"line {next(islice(text.rows(first), row, None)).line}"

        return text_table(top.header, columns, place, report.notes)
    may_be_short = top.header is not None and text.delimiter != " "
    skips = options.get("missing") == "skip"
    columns, lines = gathered(text.rows(first), top, may_be_short, report.notes, skips)
    table = text_table(top.header, columns, on_lines(lines), report.notes)
    _check_line_breaks(table, text.delimiter, options, report)
    return table


def _check_line_breaks(table: Table, delimiter: str, options: ReadOptions, report: ReadReport) -> None:
    """Report a cell of several lines: two stray quotes swallow the rows between them, and are valid CSV."""
    rows = sorted(
        {row for column in table.columns for row, cell in enumerate(column.tolist()) if "\n" in cell}
    )

    def is_several_rows(row: int) -> bool:
        lines = delimiter.join(column[row] for column in table.columns).split("\n")
        widths = {len(line.split(None if delimiter == " " else delimiter)) for line in lines if line}
        return widths == {len(table.columns)}

    if "quote" not in options and (row := next(filter(is_several_rows, rows), None)) is not None:
        report.warnings.append(
            f"A quoted cell runs over several lines that look like rows, from {table.place(row)}."
            f" {_ASK_FOR_NO_QUOTES}"
        )
    elif rows:
        report.notes.append(f"A quoted cell runs over several lines, from {table.place(rows[0])}.")


def _comments(text: _Text, first_line: int) -> dict[int, str]:
    """The comments from a line on, by their lines."""
    content, start = text.content, line_offset(text.content, first_line)
    if content.find(b"#", start) < 0 and content.find(b"%", start) < 0:
        return {}
    last_mark = max(content.rfind(b"#"), content.rfind(b"%"))
    end = content.find(b"\n", last_mark) + 1 or len(content)
    comments = {}
    line, counted_to = first_line, start
    for comment in COMMENT_LINE.finditer(content, start, end):
        line += content.count(b"\n", counted_to, comment.start())
        counted_to = comment.start()
        comments[line] = comment[0].decode().strip()
    if comments and content.find(b'"', start, counted_to) >= 0:  # some may be inside a quoted cell
        skipped: set[int] = set()
        deque(text.rows(first_line, skipped), maxlen=0)
        comments = {line: comment for line, comment in comments.items() if line in skipped}
    return comments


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


def _commented_header(text: _Text, sample: list[Row], options: ReadOptions) -> TableTop | None:
    """Find a header among the comments above the table, where SNAP and NumPy write it."""
    if options.get("header") is False or named_ends(sample[0].cells) or starts_with_header(sample):
        return None
    wanted, delimiter = {options.get("source"), options.get("target")}, text.delimiter
    for number, line in reversed(text.preamble[-5:]):
        words = re.sub(r"^[#%\s]*(?:\w[\w ]*:\s+)?", "", line)  # without a lead-in such as 'Columns:'
        # A spreadsheet heads its column of row numbers with a bare #.
        for names, mark in (
            (words, delimiter),
            (words, " "),
            (line, delimiter if delimiter != " " else "\t"),
        ):
            cells = [cell.strip(' "') for cell in names.split(None if mark == " " else mark)]
            if len(cells) != len(sample[0].cells):
                continue
            # In prose, as in 'from staff to students', the two words are apart.
            ends = [pair for pair in named_ends(cells) if mark != " " or abs(pair.source - pair.target) == 1]
            is_titled = mark != " " and len(cells) > 2 and sum(map(is_like_a_column_name, cells)) > 2
            if ends or is_titled or any(cell in wanted and not cell.isdigit() for cell in cells):
                return TableTop(Row(number, cells), sample)
    return None
