"""Where a table starts: its title rows, its header and its first row of data."""

import re
from dataclasses import dataclass
from itertools import takewhile

from condtruss.loader.content.parsed import shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.tables.end_names import named_ends
from condtruss.loader.tables.tokenizer import Row
from condtruss.loader.values.from_text import MISSING
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted

SAMPLE_ROWS = 200
MAX_TITLE_ROWS = 20
NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,:/ TZ+-]*(?:[eE][+-]?\d+)?")  # dates and times too

_NUMBERED_ENDS = re.compile(r"(?i)(node|vertex|id|user|person|protein|gene)[ _]?[1a],\1[ _]?[2b]")


@dataclass
class TableTop:
    header: Row | None
    rows: list[Row]  # the first rows of data


def table_top(sample: list[Row], options: ReadOptions, notes: list[str], unit: str = "line") -> TableTop:
    """Lay out a table from its first rows. `unit` is what messages call a row."""
    header = options.get("header")
    start = None if header is False else naming_row(sample, options)
    if start and (options.get("skip") is not None or not _are_titles(sample, start)):
        if options.get("skip") is None and not header:
            line = sample[start].line
            raise InputError(
                f"{unit} {line} looks like a header, but has edges above it."
                f" Give the option skip as {line - 1}, or turn the option header off."
            )
        start = None
    if start is not None:
        header = True
    else:
        start = 0 if options.get("skip") is not None else _title_count(sample, bool(header))
        if header is None:
            header = bool(_names_given(options)) or starts_with_header(sample[start:])
    if start:
        title = shown(" ".join(filter(None, sample[0].cells)))
        notes.append(f"Passed over {counted(start, f'title {unit}')} above the table, from {title}.")
    return TableTop(sample[start], sample[start + 1 :]) if header else TableTop(None, sample[start:])


def naming_row(sample: list[Row], options: ReadOptions) -> int | None:
    """The first row that names the ends, if it is near the top."""
    wanted = _names_given(options)
    for position, row in enumerate(sample[:MAX_TITLE_ROWS]):
        if wanted:
            if wanted <= {cell.strip().casefold() for cell in row.cells}:
                return position
        elif ends := named_ends(row.cells):
            below = sample[position + 1 :]
            # A title such as 'Mail from staff to students', cut into words, is wider than the table.
            is_wider = bool(below) and len(row.cells) > len(below[0].cells) + 1
            is_sentence = ends[0].target - ends[0].source > 1 and is_wider
            if is_sentence and (named_ends(below[0].cells) or ends[0].target >= len(below[0].cells)):
                continue
            # 'from_x,to_x' is an edge if those ids come again.
            names = {row.cells[ends[0].source], row.cells[ends[0].target]}
            if not ends[0].subject or not any(len(names & set(other.cells)) == 1 for other in below):
                return position
    return None


def starts_with_header(rows: list[Row]) -> bool:
    """For a first row that does not name the ends as such."""
    if numbered := _NUMBERED_ENDS.fullmatch(",".join(rows[0].cells[:2])):
        alike = re.compile(re.escape(numbered[1]) + r"[ _]?(\d+|[a-z])", re.IGNORECASE)
        if rows[1:] and not any(alike.fullmatch(cell) for row in rows[1:] for cell in row.cells[:2]):
            return True
    return _is_text_above_numbers(rows)


def _names_given(options: ReadOptions) -> set[str]:
    ends = (options.get("source"), options.get("target"))
    return {end.strip().casefold() for end in ends if isinstance(end, str) and not end.strip().isdigit()}


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _is_set_apart(sample: list[Row], start: int) -> bool:
    return sample[start].line > sample[start - 1].line + 1


def _are_titles(sample: list[Row], start: int) -> bool:
    width = len(_filled(sample[start]))
    alike = [cells for cells in map(_filled, sample[:start]) if len(cells) == width and cells[0][-1] != ":"]
    if any(all(map(NUMERIC.fullmatch, cells[:2])) for cells in alike):
        return False
    return not alike or (len(alike) <= 3 and _is_set_apart(sample, start))


def _title_count(sample: list[Row], has_header: bool) -> int:
    """Rows above a table that does not name its ends are titles only if they cannot be broken edges."""
    width = len(sample[-1].cells)

    def is_unlike_an_edge(row: Row) -> bool:
        cells = _filled(row)
        if NUMERIC.fullmatch(cells[0]):
            return False
        is_other_shape = len(cells) == 1 or len(row.cells) != width
        return len(cells) > width + 1 or (is_other_shape and not NUMERIC.fullmatch(cells[-1]))

    count = len(list(takewhile(is_unlike_an_edge, sample[: min(MAX_TITLE_ROWS, len(sample) - 1)])))
    if not count:
        return 0
    rest = sample[count:]
    is_numeric = all(NUMERIC.fullmatch(cell) for row in rest for cell in _filled(row)[:2])
    if is_numeric and len(_filled(sample[count - 1])) == width - 1 > 1:
        return 0  # a header over rows that begin with their own number
    is_clear = has_header or is_numeric or starts_with_header(rest)
    return count if is_clear or (_is_set_apart(sample, count) and len(_filled(sample[count - 1])) == 1) else 0


def _is_text_above_numbers(rows: list[Row]) -> bool:
    first, below = rows[0].cells, [row.cells for row in rows[1:]]
    if any(NUMERIC.fullmatch(cell) for cell in first):
        return False
    ends = [column for column, cell in enumerate(first) if cell][:2]
    names = {first[column] for column in ends}
    if any(
        len(names.intersection(cells[column] for column in ends if column < len(cells))) == 1
        for cells in below
    ):
        return False
    over_numbers = set()
    for column, name in enumerate(first):
        values = [cells[column] for cells in below if column < len(cells) and cells != first]
        values = [value for value in values if value and (column in ends or value.lower() not in MISSING)]
        if name.lower() not in MISSING and values and all(map(NUMERIC.fullmatch, values)):
            over_numbers.add(column)
    # One end alone says little in a table of two or three rows.
    return bool(over_numbers - set(ends)) or len(over_numbers) >= (1 if len(below) > 2 else 2)
