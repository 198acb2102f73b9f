"""Types for columns of text. A column becomes numbers, booleans or times only when nothing is lost."""

import re
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.ids import integer_id
from condtruss.loader.parsed import Column, shown

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "nat", "\\n", "-", "?"})
ISO_TIME = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(Z|[+-]\d\d:?\d\d)?)?", re.ASCII
)

_NUMBER = re.compile(
    r"[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,3})?|[+-]?inf(?:inity)?", re.A | re.I
)
_GROUPED_BY_COMMAS = re.compile(r"-?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")
_GROUPED_BY_POINTS = re.compile(r"-?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?")
_GROUPED_BY_SPACES = re.compile(r"-?[1-9]\d{0,2}(?:[\xa0\u202f'\u2019]\d{3})+(?:[.,]\d+)?")
_THOUSANDS_OR_FRACTION = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_EXACT_DIGITS = 15


def exact_float(text: str) -> float | None:
    """The float that a number spells, or None if it would drop some of the digits."""
    number = float(text)
    if len(text) <= _EXACT_DIGITS and "e" not in text.lower():
        return number
    if repr(number) == text:
        return number
    try:
        written = Decimal(text)
        digits = len(written.normalize().as_tuple().digits)
    except ArithmeticError:
        return None
    return number if Decimal(f"{number:.{digits - 1}e}") == written else None


def typed_cells(cells: Column, name: str, notes: list[str], delimiter: str | None = None) -> "pd.Series[Any]":
    """Type a column of text, where '' is missing. The delimiter tells how to take a comma in a number."""
    if cells.dtype != object:
        return pd.Series(cells, copy=False)
    codes, distinct = pd.factorize(cells)
    present = np.array([len(text) > 4 or text.lower() not in MISSING for text in distinct], dtype=bool)
    values = _typed(distinct[present].tolist(), name, notes, delimiter) if present.any() else None
    if values is None:
        present = distinct != ""
        values = pd.Series(distinct[present], dtype="str")
    return spread(values, np.where(present, np.cumsum(present) - 1, -1)[codes])


def spread(values: "pd.Series[Any]", positions: Column) -> "pd.Series[Any]":
    """The values at the positions, and NA for -1, without turning integers into floats."""
    if values.dtype.kind in "ib" and (positions < 0).any():
        values = values.astype("Int64" if values.dtype.kind == "i" else "boolean")
    return pd.Series(values.array.take(positions, allow_fill=True))


def _typed(texts: list[str], name: str, notes: list[str], delimiter: str | None) -> "pd.Series[Any] | None":
    if all(text.lower() in ("true", "false") for text in texts):
        return pd.Series([text.lower() == "true" for text in texts])
    if all(map(ISO_TIME.fullmatch, texts)):
        return _times(texts)
    if delimiter == ";" and _is_ambiguous(texts, "."):
        notes.append(f"In {shown(name)}, a point is taken as a decimal point, not as a mark of thousands.")
    if (numbers := _numbers(texts)) is not None:
        return numbers
    if (numbers := _local_numbers(texts, name, notes, delimiter)) is not None:
        return numbers
    sample = texts[:1000]
    if sum(bool(re.fullmatch(r"[-+]?[\d.,]+", text)) for text in sample) * 2 > len(sample):
        odd = next((text for text in texts if not _NUMBER.fullmatch(text)), max(texts, key=len))
        notes.append(f"{shown(name)} stays text, to keep {shown(odd)} as it is written.")
    return None


def _numbers(texts: list[str]) -> "pd.Series[Any] | None":
    if not all(map(_NUMBER.fullmatch, texts)):
        return None
    if all(text.lstrip("+-").isdigit() for text in texts):
        # A plus sign is part of a telephone number, but not of a signed weight.
        integers = [integer_id(text.removeprefix("+") if len(text) < 6 else text) for text in texts]
        return None if None in integers else pd.Series(integers, dtype="int64")
    floats = list(map(exact_float, texts))
    return None if None in floats else pd.Series(floats, dtype="float64")


def _is_ambiguous(texts: list[str], mark: str) -> bool:
    marked = [text for text in texts if mark in text]
    return bool(marked) and all(map(_THOUSANDS_OR_FRACTION.fullmatch, marked))


def _local_numbers(
    texts: list[str], name: str, notes: list[str], delimiter: str | None
) -> "pd.Series[Any] | None":
    """Numbers with decimal commas or marks of thousands, where only one reading fits."""
    if not all(re.fullmatch(r"[-+\d.,eE\xa0\u202f'\u2019]+", text) for text in texts):
        return None
    texts = [re.sub(r"[^-\d.,]", "", text) if _GROUPED_BY_SPACES.fullmatch(text) else text for text in texts]
    if not any("," in text for text in texts):
        return _numbers(texts)
    comma_numbers = None
    if delimiter not in (",", None) and all("." not in t or _GROUPED_BY_POINTS.fullmatch(t) for t in texts):
        comma_numbers = _numbers([text.replace(".", "").replace(",", ".") for text in texts])
    if comma_numbers is not None and (delimiter == ";" or not _is_ambiguous(texts, ",")):
        notes.append(f"In {shown(name)}, a comma is taken as a decimal comma.")
        return comma_numbers
    is_grouped = all("," not in text or _GROUPED_BY_COMMAS.fullmatch(text) for text in texts)
    if is_grouped and any("." in text for text in texts) and comma_numbers is None:
        return _numbers([text.replace(",", "") for text in texts])
    return None


def _times(texts: list[str]) -> "pd.Series[Any] | None":
    zoned = {bool(match and match[1]) for match in map(ISO_TIME.fullmatch, texts)}
    if len(zoned) > 1:
        return None
    try:
        times = pd.Series(pd.to_datetime(texts, format="ISO8601", utc=zoned.pop()))
    except (ValueError, OverflowError):
        return None
    return times if times.dt.year.min() > 0 else None
