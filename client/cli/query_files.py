"""Read the file of `--queries`, which has a query on each line, with its vertices in separate cells.

A header is optional. Where there is one, the columns `kc` and `kf` give each line's level, and those whose
names begin with `query` or `vert` give its vertices.
"""

import re
from pathlib import Path

import pandas as pd

from condtruss.database.raw.ids import integer_id
from condtruss.loader.content.decoding import decoded
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.files import content_of
from condtruss.loader.tables.tokenizer import split_rows, text_lines
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import note

_LEVELS = ("kc", "kf")
_VERTEX_COLUMN = re.compile(r"(query|vertex|vertices)[ _]?\d*")
_MOST_TITLE_ROWS = 10


def read_queries(path: Path) -> pd.DataFrame:
    """Read the column `query`, and perhaps `kc` and `kf`. A bad level stays text, to fail in its own row."""
    try:
        content = decoded(content_of(str(path)), None, ReadReport())
        content = re.sub(rb"\Asep=.\n", b"\n", content)  # Excel's hint
        # A space is never the delimiter, since names hold spaces.
        delimiter = max(",;\t|", key=lambda mark: sum(mark.encode() in line for line in content.splitlines()))
        # A comment needs the space, since #topic can be a vertex.
        lines = (line for line in text_lines(content) if not line[1].startswith("# "))
        rows = [row.cells for row in split_rows(lines, delimiter, comments=False)]
        if not rows:
            raise InputError("it is empty.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    place = next((place for place, row in enumerate(rows[:_MOST_TITLE_ROWS]) if _is_header(row, place)), None)
    if place is None:
        return pd.DataFrame({"query": [[cell for cell in row if cell] for row in rows]})
    note(f"{path}: taking {delimiter.join(rows[place])!r} as the header.")
    names = [name.lower() for name in rows[place]]
    levels = {name: names.index(name) for name in _LEVELS if name in names}
    others = {column for column, name in enumerate(names) if not _VERTEX_COLUMN.fullmatch(name)}
    rows = [row + [""] * (len(names) - len(row)) for row in rows[place + 1 :]]
    queries = [[cell for column, cell in enumerate(row) if cell and column not in others] for row in rows]
    columns = {name: [_level(row[column]) for row in rows] for name, column in levels.items()}
    return pd.DataFrame({"query": queries, **columns}, dtype=object)


def _is_header(row: list[str], place: int) -> bool:
    """Tell a header by its names. Below the first row it needs kc or kf too, as 'query' may be a vertex."""
    names = [cell.lower() for cell in row]
    return any(map(_VERTEX_COLUMN.fullmatch, names)) and (
        place == 0 or any(name in _LEVELS for name in names)
    )


def _level(cell: str) -> int | str | None:
    number = integer_id(re.sub(r"[.,]0+$", "", cell))
    return (cell or None) if number is None else number
