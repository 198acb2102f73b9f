"""Split delimited text into rows, one at a time. This is the definition that plain_columns.py speeds up.

No CSV library tells a quoted cell from a bare one, and the id rules need that: only bare cells lose their
spaces, and only a bare mark starts a comment.
"""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from condtruss.loader.content.limits import MAX_LINE_BYTES
from condtruss.runtime.errors import InputError

SPACES = " \t\xa0"
COMMENT_MARKS = ("#", "%")

_WORD = re.compile(r"[^ \t]+")
_UP_TO_CLOSING_QUOTE = re.compile(r'((?:[^"]++|"")*+)"')


class MalformedRow(InputError):
    """A row that does not fit the table. The advice is kept apart, since a caller may know better."""

    def __init__(self, fault: str, advice: str = "") -> None:
        super().__init__(fault)
        self.advice = advice


class Row(NamedTuple):
    line: int
    cells: list[str]


def text_lines(content: bytes, offset: int = 0, first_line: int = 1) -> Iterator[tuple[int, str]]:
    """Yield the lines from a byte offset on, each with its number."""
    stream = io.BytesIO(content)
    stream.seek(offset)
    for number, line in enumerate(stream, first_line):
        yield number, line.decode().removesuffix("\n")


def line_offset(content: bytes, line: int) -> int:
    """The byte offset at which a line starts."""
    offset = 0
    for _ in range(line - 1):
        if not (offset := content.find(b"\n", offset) + 1):
            return len(content)
    return offset


def is_comment(line: str) -> bool:
    return line.lstrip(" ").startswith(COMMENT_MARKS)


def split_rows(
    lines: Iterator[tuple[int, str]],
    delimiter: str,
    comments: bool = True,
    skipped: set[int] | None = None,
    quote: bool = True,
) -> Iterator[Row]:
    """The rows that hold something. The delimiter ' ' stands for any run of spaces and tabs.

    The lines of comments are added to `skipped`.
    """
    for number, line in lines:
        if comments and is_comment(line):
            if skipped is not None:
                skipped.add(number)
            continue
        if quote and '"' in line:
            cells = _quoted_cells(line, number, lines, delimiter)
        else:
            bare = _WORD.findall(line) if delimiter == " " else line.split(delimiter)
            cells = [cell.strip(SPACES) for cell in bare]
        if any(cells):
            yield Row(number, cells)


def _quoted_cells(line: str, number: int, more: Iterator[tuple[int, str]], delimiter: str) -> list[str]:
    padding = SPACES if delimiter == " " else SPACES.replace(delimiter, "")
    stops = " \t" if delimiter == " " else delimiter
    pad, bare = re.compile(f"[{padding}]*"), re.compile(f"[^{re.escape(stops)}]*")

    def after(pattern: re.Pattern[str], start: int) -> int:
        match = pattern.match(line, start)
        return match.end() if match else start

    cells: list[str] = []
    position = 0
    while True:
        position = after(pad, position)
        if position == len(line) and delimiter == " ":
            return cells
        if line.startswith('"', position):
            text, line, closed = _quoted_text(line, position + 1, number, more)
            position = after(pad, closed)
            is_separated = position > closed if delimiter == " " else line.startswith(delimiter, position)
            if position < len(line) and not is_separated:
                raise MalformedRow(
                    f"line {number} has text right after a closing quote.", 'Inside quotes, write " as "".'
                )
            cells.append(text)
        else:
            start, position = position, after(bare, position)
            cells.append(line[start:position].strip(SPACES))
        if position == len(line):
            return cells
        position += delimiter != " "


def _quoted_text(line: str, start: int, number: int, more: Iterator[tuple[int, str]]) -> tuple[str, str, int]:
    """The text of a quoted cell, the line on which it closes, and the position after the quote."""
    parts = []
    size = 0
    while not (closing := _UP_TO_CLOSING_QUOTE.match(line, start)):
        parts.append(line[start:])
        size += len(line) + 1
        following = next(more, None)
        if following is None or size > MAX_LINE_BYTES:
            raise MalformedRow(f"line {number} opens a quote that is never closed.")
        line, start = following[1], 0
    return "\n".join([*parts, closing[1]]).replace('""', '"'), line, closing.end()
