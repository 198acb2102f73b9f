"""Give types to columns of text. A column becomes numbers, booleans or times only when nothing is lost."""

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
_PYTHON_YEARS = (1, 9999)
_ZONED_YEARS = (1678, 9998)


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
    """The texts as booleans, times or numbers, or None if they must stay text."""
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
    """ISO texts as times, or None if only some have a zone, or one is no date that Python can hold."""
    zoned = {bool(match and match[1]) for match in map(ISO_TIME.fullmatch, texts)}
    if len(zoned) > 1:
        return None
    try:
        times = pd.Series(pd.to_datetime(texts, format="ISO8601", utc=zoned.pop()))
    except (ValueError, OverflowError):
        return None
    return times if _is_within(times, *_PYTHON_YEARS) else None


def storable_times(times: "pd.Series[Any]", name: str, notes: list[str]) -> "pd.Series[Any]":
    """Times as the driver can send and return them: in the years 1 to 9999, or else as ISO text.

    Warehouses write 0001-01-01 and 9999-12-31 for 'open'. A time zone can push those out of that range, and
    has no sound offset there, so such a column is given in UTC.
    """
    has_zone = times.dt.tz is not None
    if not _is_within(times, *_PYTHON_YEARS):
        notes.append(f"{shown(name)} is stored as text, as it has a time outside the years 1 to 9999.")
        texts = np.datetime_as_string(_instants(times), timezone="UTC" if has_zone else "naive")
        return pd.Series(texts, dtype="str").where(times.notna().to_numpy())
    return times.dt.tz_convert("UTC") if has_zone and not _is_within(times, *_ZONED_YEARS) else times


def _instants(times: "pd.Series[Any]") -> Column:
    """The times as a NumPy array, in UTC if they have a zone."""
    return np.asarray((times if times.dt.tz is None else times.dt.tz_convert(None)).to_numpy())


def _is_within(times: "pd.Series[Any]", first_year: int, last_year: int) -> bool:
    years = _instants(times.dropna()).astype("datetime64[Y]").astype(np.int64) + 1970
    return bool(((first_year <= years) & (years <= last_year)).all())
