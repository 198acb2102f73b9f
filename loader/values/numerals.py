"""Read numbers as files spell them, in any locale. Where two readings fit, neither is chosen."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import pandas as pd

from condtruss.database.raw.ids import integer_id
from condtruss.loader.content.parsed import Column

NUMBER = re.compile(
    r"[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?|[+-]?inf(?:inity)?", re.ASCII | re.IGNORECASE
)

_LOCAL_NUMBER = re.compile(r"[-+\d.,eE\xa0\u202f'\u2019]+")
_GROUPED = {
    ",": re.compile(r"-?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?"),
    ".": re.compile(r"-?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?"),
    " ": re.compile(r"-?[1-9]\d{0,2}(?:[\xa0\u202f'\u2019]\d{3})+(?:[.,]\d+)?"),
}
_THOUSANDS_OR_FRACTION = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_EXACT_DIGITS = 15
_SAMPLE_CELLS = 1000


class NumberStyle(NamedTuple):
    """What 1.200 and 1,200 mean in a table: 'decimal', 'thousands', or None if nothing tells."""

    point: str | None = "decimal"
    comma: str | None = None
    has_decimal_commas: bool = False  # whether 0,5 is a number


def number_style(columns: Iterable[Column], delimiter: str | None) -> NumberStyle:
    """The style that a table's clear numbers show. Without a delimiter, the table is a spreadsheet."""
    clear = set()
    for column in columns:
        cells = [cell for cell in column[:_SAMPLE_CELLS] if cell] if column.dtype == object else []
        if all(map(_LOCAL_NUMBER.fullmatch, cells)):
            fractions = (
                re.fullmatch(r"-?\d+([.,])\d+", c) for c in cells if not _THOUSANDS_OR_FRACTION.fullmatch(c)
            )
            clear |= {fraction[1] for fraction in fractions if fraction}
    may_use_commas = delimiter != ","  # there, "1,2" is as likely a list
    if clear == {"."}:
        return NumberStyle("decimal", "thousands", may_use_commas)
    if "," in clear and may_use_commas:
        return NumberStyle("thousands" if clear == {","} and delimiter else None, "decimal", True)
    if delimiter == ";":
        return NumberStyle(None, "decimal", True)
    return NumberStyle("decimal", None, may_use_commas)


def exact_float(text: str) -> float | None:
    """The float that a number spells, or None if it would drop some of the digits."""
    number = float(text)
    if (len(text) <= _EXACT_DIGITS and "e" not in text.lower()) or repr(number) == text:
        return number
    try:
        written = Decimal(text)
        digits = len("".join(map(str, written.as_tuple().digits)).rstrip("0")) or 1
    except ArithmeticError:
        return None
    return number if Decimal(f"{number:.{digits - 1}e}") == written else None


def numbers(texts: list[str], style: NumberStyle) -> "pd.Series[Any] | None":
    """The texts as integers or floats, or None if one is no number, is ambiguous, or would lose digits."""
    if style.point == "decimal" and (plain := _plain_numbers(texts)) is not None:
        return plain
    if not all(_LOCAL_NUMBER.fullmatch(text) or NUMBER.fullmatch(text) for text in texts):
        return None
    texts = [re.sub(r"[^-\d.,]", "", text) if _GROUPED[" "].fullmatch(text) else text for text in texts]
    by_point = _read_with(texts, thousands=",", decimal=".")
    marked = [text for text in texts if "," in text or "." in text]
    if not marked:
        return by_point
    by_comma = _read_with(texts, thousands=".", decimal=",")
    if by_point is None or by_comma is None:
        return by_comma if by_point is None and style.has_decimal_commas else by_point
    if len({"," in text for text in marked}) > 1:
        return None
    if "," in marked[0]:
        return {"decimal": by_comma, "thousands": by_point, None: None}[style.comma]
    return {"decimal": by_point, "thousands": by_comma, None: None}[style.point]


def _read_with(texts: list[str], thousands: str, decimal: str) -> "pd.Series[Any] | None":
    """The texts as numbers under one choice of marks, or None if they do not fit it."""
    if not all(thousands not in text or _GROUPED[thousands].fullmatch(text) for text in texts):
        return None
    if thousands == "." and any(text.count(".") == 3 and "," not in text for text in texts):
        return None  # as likely an IP address
    return _plain_numbers([text.replace(thousands, "").replace(decimal, ".") for text in texts])


def _plain_numbers(texts: list[str]) -> "pd.Series[Any] | None":
    if not all(map(NUMBER.fullmatch, texts)):
        return None
    if all(text.lstrip("+-").isdigit() for text in texts):
        # A plus sign is part of a telephone number, but not of a signed weight.
        integers = [integer_id(text.removeprefix("+") if len(text) < 6 else text) for text in texts]
        return None if None in integers else pd.Series(integers, dtype="int64")
    floats = list(map(exact_float, texts))
    return None if None in floats else pd.Series(floats, dtype="float64")
