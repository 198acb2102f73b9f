"""Guess which mark separates the cells of a text table."""

import re
from contextlib import suppress

from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.tables.header import NUMERIC, naming_row
from condtruss.loader.tables.tokenizer import Row, split_rows
from condtruss.runtime.errors import InputError

_MARKS = "\t;|,"
_SPACED_CELLS = re.compile(r' *+(?:(?:(?:"[^"]*+")++|[^" ]++)(?: ++|$))++')


def guessed_delimiter(lines: list[tuple[int, str]], options: ReadOptions) -> str:
    """The delimiter of a table, from its first lines. Spaces are the last choice: names hold them too."""
    quote = options.get("quote") is not False
    if quote and re.fullmatch(r'"[^"]+"( "[^"]+")+', lines[0][1]):
        return " "
    # Between spaces, a mark in a quoted cell separates nothing.
    bare = (
        re.sub(r'"[^"]*"', "", line) if quote and _SPACED_CELLS.fullmatch(line) else line for _, line in lines
    )
    used = set("".join(bare)) | {" "}
    tables = {mark: _rows(lines, mark, options) if mark in used else [] for mark in _MARKS + " "}
    for mark in _MARKS:
        header = naming_row(tables[mark], options)
        if header is not None and len(tables[mark][header].cells) > 1:
            return " " if mark == "\t" and _tabs_only_align(tables[mark], tables[" "]) else mark
    shares = {mark: _share_split(tables[mark]) for mark in _MARKS}
    best = [mark for mark in _MARKS if shares[mark] >= max(*shares.values(), 0.5)]
    best = [mark for mark in best if mark != options.get("split")] or best
    if not best:
        return " " if _share_split(tables[" "]) else next((mark for mark in _MARKS if mark in used), " ")
    if "\t" in best:
        is_stray = all(sum(map(bool, row.cells)) < 2 for row in tables["\t"])
        if _tabs_only_align(tables["\t"], tables[" "]) and not (is_stray and len(best) > 1):
            return " "
        if len(best) == 1 or not (is_stray or _pads_another_mark(tables["\t"])):
            return "\t"
        best.remove("\t")
    if _marks_are_in_later_cells(tables[" "]):
        return " "
    if len(best) == 1:
        return best[0]
    clean = [
        mark for mark in best if not any(_in_ends(other, tables[mark]) for other in best if other != mark)
    ]
    if not clean and "," in best and not any(re.search(r",\S", line) for _, line in lines):
        clean = [mark for mark in best if mark != ","]  # as in 'Smith, Ann;Jones, Bo'
    if len(clean) != 1:
        raise InputError(
            f"both {best[0]!r} and {best[1]!r} could separate its cells; give the option delimiter."
        )
    return clean[0]


def _rows(lines: list[tuple[int, str]], mark: str, options: ReadOptions) -> list[Row]:
    rows = []
    remaining = iter(lines)
    comments, quote = options.get("comments") is not False, options.get("quote") is not False
    for _ in range(3):  # a title or the cut at the end of the sample may break a quote
        with suppress(InputError):
            for row in split_rows(remaining, mark, comments, quote=quote):
                rows.append(row)
    return rows


def _share_split(rows: list[Row]) -> float:
    """The share of the rows that have several cells."""
    return sum(len(row.cells) > 1 for row in rows) / len(rows) if rows else 0


def _in_ends(mark: str, rows: list[Row]) -> bool:
    """Whether most rows have the mark inside their first two cells."""
    return sum(any(mark in cell for cell in row.cells[:2]) for row in rows) * 2 > len(rows)


def _pads_another_mark(by_tabs: list[Row]) -> bool:
    """Whether each tab only follows a comma, a semicolon or a pipe."""
    return all(row.cells[0].endswith((",", ";", "|")) for row in by_tabs)


def _tabs_only_align(by_tabs: list[Row], by_spaces: list[Row]) -> bool:
    """Whether tabs are mixed with spaces, or doubled to line the columns up."""
    if len(by_tabs) != len(by_spaces) or len({len(row.cells) for row in by_spaces}) != 1:
        return False
    if len({len(row.cells) for row in by_tabs}) > 1:
        ends = (cell for row in by_tabs if len(row.cells) > 1 for cell in row.cells[:2])
        return all(" " not in cell or NUMERIC.fullmatch(cell) for cell in ends)  # else they are names
    is_one_cell = all(sum(map(bool, row.cells)) == 1 for row in by_tabs)
    return is_one_cell or all(re.fullmatch(r"\d+ +\d+", row.cells[0]) for row in by_tabs)


def _marks_are_in_later_cells(by_spaces: list[Row]) -> bool:
    """Whether spaces part the ends and other marks come only after them, as in 'a b 0,5' and '1 2 x,y'."""
    rows = [row.cells for row in by_spaces[1:] or by_spaces]
    return bool(rows) and all(
        len(cells) == len(rows[0]) > 2
        and not any(mark in cells[0] + cells[1] for mark in _MARKS)
        and (all(map(str.isdigit, cells[:2])) or all(map(NUMERIC.fullmatch, cells[2:])))
        and cells[2][:1] not in _MARKS
        for cells in rows
    )
