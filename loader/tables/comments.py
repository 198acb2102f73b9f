"""Lines that were taken for comments, but may be edges."""

import re
from collections import deque

from condtruss.loader.content.parsed import ParsedGraph
from condtruss.loader.tables.plain_columns import COMMENT_LINE
from condtruss.loader.tables.table import CellTable
from condtruss.loader.tables.tokenizer import line_offset, split_rows, text_lines
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted

_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|DIV/0!|NAME\?|[A-Z]{3,6}!)(?=[,;|\t])")


def check_comments(
    content: bytes, first_line: int, delimiter: str, table: CellTable, graph: ParsedGraph, notes: list[str]
) -> None:
    """Refuse or note comment lines that may be edges, as when the ids are hashtags."""
    header = table.top.header
    if not (comments := _comments(content, header.line + 1 if header else first_line, delimiter)):
        return
    ends = [column for column in (graph.sources, graph.targets) if column.dtype == object]
    marks = {name[:1] for column in ends for name in set(column)}
    for line, text in comments.items():
        if error := _SPREADSHEET_ERROR.match(text):
            raise InputError(f"line {line} begins with the spreadsheet error {error[0]}.")
        width = len(text.split(None if delimiter == " " else delimiter))
        if text[0] in marks and text[1:2] != " " and width >= len(table.columns):
            raise InputError(
                f"line {line} could be a comment or an edge, as some ids begin with {text[0]}."
                " Turn the option comments off to keep such lines, or on to drop them."
            )
    if among_rows := [line for line in comments if line > (header or table.top.rows[0]).line]:
        notes.append(
            f"Passed over {counted(len(among_rows), 'comment line')}, from line {among_rows[0]}."
            " If those are edges, turn the option comments off."
        )


def _comments(content: bytes, first_line: int, delimiter: str) -> dict[int, str]:
    start = line_offset(content, first_line)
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
        deque(split_rows(text_lines(content, start, first_line), delimiter, True, skipped), maxlen=0)
        comments = {line: text for line, text in comments.items() if line in skipped}
    return comments
