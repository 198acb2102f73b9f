"""Types for columns of text. A column becomes numbers, booleans or times only when nothing is lost."""

import re
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.parsed import Column, shown
from condtruss.loader.values.numerals import NUMBER, NumberStyle, numbers

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "nat", "\\n", "-", "?"})
ISO_TIME = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(Z|[+-]\d\d:?\d\d)?)?", re.ASCII
)

_YEAR_FIRST = re.compile(r"\d{4}/\d\d/\d\d(?: [\d:]+)?")
_LIKE_A_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d.,/: -]*|\d\d?[ -]\w{3}[ -]\d+")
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
    if values is None and sum(bool(_LIKE_A_NUMBER_OR_DATE.fullmatch(text)) for text in sample) * 2 > len(
        sample
    ):
        odd = next((text for text in texts if not NUMBER.fullmatch(text)), max(texts, key=len))
        notes.append(f"{shown(name)} stays text, as {shown(odd)} has no sure reading as a number or date.")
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
