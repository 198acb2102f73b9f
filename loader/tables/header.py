"""Find where a table starts: its title rows, its header and its first row of data."""

import re
from dataclasses import dataclass
from itertools import takewhile

from condtruss.loader.content.parsed import shown
from condtruss.loader.content.read_options import ReadOptions, na_ids
from condtruss.loader.tables.end_names import is_like_a_column_name, named_ends, stem
from condtruss.loader.tables.neo4j_exports import BROWSER_TEXT
from condtruss.loader.tables.tokenizer import Row
from condtruss.loader.values.from_text import MISSING
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted

SAMPLE_ROWS = 200
MAX_TITLE_ROWS = 20
NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,:/ TZ+-]*(?:[eE][+-]?\d+)?")  # dates and times too

_MADE_UP_NAMES = (["V1", "V2"], ["X1", "X2"], ["0", "1"])  # by R and pandas
_MOST_NAMES = 20
_NUMBERED_TWINS = re.compile(r"(?i)(?:^|\0)([a-z][a-z_ ]{2,30}?)[ _.]?(?:1|[ _.]a)\0\1[ _.]?[2b](?:\0|$)")
_CODE = re.compile(r"[A-Za-z_-]+\d+|\S+@\S+")


@dataclass
class TableTop:
    """The header of a table, if it has one, and its first rows of data."""

    header: Row | None
    rows: list[Row]

    @property
    def first_full_row(self) -> Row:
        """The row that sets the table's width: the header, or else the first that has several cells."""
        return self.header or next((row for row in self.rows if row.cells[1:]), self.rows[0])


def table_top(sample: list[Row], options: ReadOptions, notes: list[str], unit: str = "line") -> TableTop:
    """Tell a table's titles, header and data apart by its first rows. `unit` is what messages call a row."""
    header = options.get("header")
    start = None if header is False else naming_row(sample, options)
    if start is None and header is not False:
        start = _labels_below_a_title(sample)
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
            header = bool(_names_given(options)) or starts_with_header(_without_na(sample[start:], options))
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


def _labels_below_a_title(sample: list[Row]) -> int | None:
    """The row of a matrix's column labels, if short rows of text are above it, as in Excel's pivot tables."""
    for position, row in enumerate(sample[:MAX_TITLE_ROWS]):
        if len(labels := _filled(row)) > 3:
            below = [other.cells for other in sample[position + 1 :] if len(other.cells) == len(row.cells)]
            heads_rows = len({cells[0] for cells in below}.intersection(labels)) > max(2, len(below) / 2)
            are_numbers = all(NUMERIC.fullmatch(cell) for cells in below for cell in cells[1:] if cell)
            return position if position and heads_rows and are_numbers else None
        if any(map(NUMERIC.fullmatch, labels)):
            break
    return None


def starts_with_header(rows: list[Row]) -> bool:
    """Whether a first row that does not name the ends is a header all the same."""
    first, below = rows[0].cells, [row.cells for row in rows[1:] if row.cells != rows[0].cells]
    return _is_text_above_numbers(rows) or (
        bool(below) and (_heads_row_names(first, below) or _is_unlike(first, below))
    )


def _heads_row_names(first: list[str], below: list[list[str]]) -> bool:
    """Whether only the first cell is empty, as R and pandas leave it above the row names."""
    names = list(filter(None, first))
    if len(names) < 2 or first[1 : len(names) + 1] != names:
        return False
    row_names = [cells[0] for cells in below]
    is_made_up = names == list(map(str, range(len(names))))
    is_new = {cell for cells in below for cell in cells[1:]}.isdisjoint(names)
    return all(row_names) and (is_made_up or (is_new and not any(map(NUMERIC.fullmatch, first))))


def _is_unlike(first: list[str], below: list[list[str]]) -> bool:
    """Whether two cells of the first row are names of columns, and the first two come nowhere else."""
    cells = {cell for row in below for cell in row[:_MOST_NAMES]}
    if not cells.isdisjoint(filter(None, first[:2])):
        return False
    stems = {stem(cell) for row in below for cell in row[:3]}
    if (made_up := sorted(list(filter(None, first))[:2])) in _MADE_UP_NAMES:
        return stem(made_up[0]) not in stems
    if (twins := _NUMBERED_TWINS.search("\0".join(first[:_MOST_NAMES]))) and stem(twins[1]) not in stems:
        return not any(_NUMBERED_TWINS.search("\0".join(row[:_MOST_NAMES])) for row in below)
    columns = ((name, [row[i] for row in below if row[i:]]) for i, name in enumerate(first[:_MOST_NAMES]))
    names = [name for name, values in columns if name not in cells and _heads(name, values, stems)]
    return len(names) > 1 and not any(map(NUMERIC.fullmatch, first[:2]))


def _heads(name: str, values: list[str], stems: set[tuple[str, ...]]) -> bool:
    """Whether a cell is the name of a column, by its words or by a pattern that all values below it have."""
    for pattern, fewest in ((BROWSER_TEXT, 1), (_CODE, 5)):
        if name and len(values) >= fewest and all(map(pattern.fullmatch, values)):
            return not pattern.fullmatch(name)
    if not is_like_a_column_name(name) or stem(name) in stems:
        return False
    return sum(stem(value)[-1:] == stem(name)[-1:] for value in values) * 2 < len(values)


def has_unnamed_row_names(sample: list[Row], are_quoted: bool) -> bool:
    """Whether the header is one cell short, as R's write.table leaves it above the row names."""
    header, *rows = (row.cells for row in sample)
    if len(rows) < 2 or len(header) < 2 or {len(cells) for cells in rows} != {len(header) + 1}:
        return False
    names, first, second = ({cells[column] for cells in rows} for column in range(3))
    if (
        len(names) < len(rows)
        or not all(header)
        or not all(map(any, (names, first, [cells[-1] for cells in rows])))
    ):
        return False
    if names == set(header):  # a matrix
        return True
    is_apart = names.isdisjoint(first) or (len(rows) > 9 and len(first & second) * 2 > len(first | second))
    is_numbered = all(map(str.isdigit, names)) and not any(map(NUMERIC.fullmatch, header))
    return is_numbered and (are_quoted or (is_apart and not first.isdisjoint(second)))


def _without_na(rows: list[Row], options: ReadOptions) -> list[Row]:
    """Blank the placeholders, which would hide that a column holds numbers."""
    placeholders = na_ids(options)
    return [Row(line, ["" if cell in placeholders else cell for cell in cells]) for line, cells in rows]


def _names_given(options: ReadOptions) -> set[str]:
    """The column names in the options source and target, in lower case."""
    ends = (options.get("source"), options.get("target"))
    return {end.strip().casefold() for end in ends if isinstance(end, str) and not end.strip().isdigit()}


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _is_set_apart(sample: list[Row], start: int) -> bool:
    """Whether a blank line or a comment comes before the row at `start`."""
    return sample[start].line > sample[start - 1].line + 1


def _are_titles(sample: list[Row], start: int) -> bool:
    """Whether the rows above a header are titles, and not edges."""
    width = len(_filled(sample[start]))
    alike = [cells for cells in map(_filled, sample[:start]) if len(cells) == width and cells[0][-1] != ":"]
    if any(all(map(NUMERIC.fullmatch, cells[:2])) for cells in alike):
        return False
    return not alike or (len(alike) <= 3 and _is_set_apart(sample, start))


def _title_count(sample: list[Row], has_header: bool) -> int:
    """Count the titles above a table that does not name its ends: rows that cannot be broken edges."""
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
