"""Types for columns of text. A column becomes numbers, booleans or times only when nothing is lost."""

import re
from itertools import filterfalse
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.parsed import Column, Properties, shown
from condtruss.loader.values.numerals import NUMBER, NumberStyle, number_style, numbers

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "nat", "\\n", "-", "?"})
ISO_TIME = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(Z|[+-]\d\d:?\d\d)?)?", re.ASCII
)

_YEAR_FIRST = re.compile(r"\d{4}/\d\d/\d\d(?: [\d:]+)?")
_LIKE_A_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d.,/: -]*|\d\d?[ -]\w{3}[ -]\d+")
_STAYS_TEXT = "{} stays text, as {} has no sure reading as a number or date."
_PLAIN_STYLE = NumberStyle()


def typed_cells(
    cells: Column, name: str, notes: list[str], style: NumberStyle = _PLAIN_STYLE
) -> "pd.Series[Any]":
    """Type a column of text, where '' is missing."""
    if cells.dtype != object:
        return pd.Series(cells, copy=False)
    codes, distinct = pd.factorize(cells)
    present = np.array([len(text) > 4 or text.lower() not in MISSING for text in distinct], dtype=bool)
    values = _typed(distinct[present].tolist(), name, notes, style) if present.any() else None
    if values is None:
        present = distinct != ""
        values = pd.Series(distinct[present], dtype="str")
    return spread(values, np.where(present, np.cumsum(present) - 1, -1)[codes])


def typed_columns(columns: list[tuple[str, Column]], delimiter: str | None, notes: list[str]) -> Properties:
    """Type the named columns of one table, whose numbers all follow one style."""
    style = number_style((cells for _, cells in columns), delimiter)
    return [(name, typed_cells(cells, name, notes, style)) for name, cells in columns]


def note_stray_text(name: str, values: "pd.Series[Any]", notes: list[str]) -> None:
    """Say so if a column is text though most of its cells are numbers or dates."""
    if values.dtype.kind != "O":
        return
    sample = [text for text in values.iloc[:1000].dropna() if text.lower() not in MISSING]
    if sample and sum(map(_is_like_a_number_or_date, sample)) * 2 >= len(sample):
        texts = (text for text in values.dropna().unique() if text.lower() not in MISSING)
        if odd := next(filterfalse(_is_like_a_number_or_date, texts), None):
            notes.append(_STAYS_TEXT.format(shown(name), shown(odd)))


def _is_like_a_number_or_date(text: str) -> bool:
    return bool(NUMBER.fullmatch(text) or _LIKE_A_NUMBER_OR_DATE.fullmatch(text) or ISO_TIME.fullmatch(text))


def spread(values: "pd.Series[Any]", positions: Column) -> "pd.Series[Any]":
    """The values at the positions, and NA for -1, without turning integers into floats."""
    if values.dtype.kind in "ib" and (positions < 0).any():
        values = values.astype("Int64" if values.dtype.kind == "i" else "boolean")
    return pd.Series(values.array.take(positions, allow_fill=True))


def _typed(texts: list[str], name: str, notes: list[str], style: NumberStyle) -> "pd.Series[Any] | None":
    if all(text.lower() in ("true", "false") for text in texts):
        return pd.Series([text.lower() == "true" for text in texts])
    if all(map(_YEAR_FIRST.fullmatch, texts)):
        texts = [text.replace("/", "-") for text in texts]
    values = _times(texts) if all(map(ISO_TIME.fullmatch, texts)) else numbers(texts, style)
    sample = texts[:1000]
    if values is None and all(map(_is_like_a_number_or_date, texts)):
        odd = next((text for text in texts if not NUMBER.fullmatch(text)), max(texts, key=len))
        notes.append(_STAYS_TEXT.format(shown(name), shown(odd)))
    elif values is not None and style != _PLAIN_STYLE:
        marked = (
            row
            for row, text in enumerate(sample)
            if "," in text or ("." in text and style.point != "decimal")
        )
        if (row := next(marked, None)) is not None:
            notes.append(f"In {shown(name)}, {shown(texts[row])} is read as {values.iloc[row]}.")
    return values


def _times(texts: list[str]) -> "pd.Series[Any] | None":
    zoned = {bool(match and match[1]) for match in map(ISO_TIME.fullmatch, texts)}
    if len(zoned) > 1:
        return None
    try:
        times = pd.Series(pd.to_datetime(texts, format="ISO8601", utc=zoned.pop()))
    except (ValueError, OverflowError):
        return None
    return times if times.dt.year.min() > 0 else None
