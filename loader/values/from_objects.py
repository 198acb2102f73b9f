"""Turn Python values into properties that Neo4j can store, under names that it accepts."""

import datetime
import json
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from condtruss.loader.content.limits import MAX_NAME_LENGTH, check_column_count
from condtruss.loader.content.parsed import Properties, objects, shown
from condtruss.loader.values.from_text import spread, storable_times, typed_cells
from condtruss.runtime.errors import InputError

LARGEST_EXACT_FLOAT = 2**53


def is_storable(text: str) -> bool:
    """Whether text has no half surrogate pair, which Bolt cannot send, and no zero, where pandas stops."""
    try:
        return "\0" not in text and (text.isascii() or bool(text.encode()))
    except UnicodeEncodeError:
        return False


def typed_values(values: "pd.Series[Any]", name: str, notes: list[str]) -> "pd.Series[Any]":
    """A column of Python, NumPy or Arrow values as integers, floats, booleans, times or text."""
    values = values.reset_index(drop=True)
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "ifb":
        return values.astype(np.dtype({"i": "int64", "f": "float64", "b": "bool"}[values.dtype.kind]))
    if values.dtype.kind == "M" and not isinstance(values.dtype, pd.ArrowDtype):
        return storable_times(values, name, notes)
    present = values.notna().to_numpy()
    try:
        typed = _typed(values[present].tolist(), name, notes)
    except (RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"a value of {shown(name)} is too large or too deeply nested to store.") from None
    return spread(typed, np.where(present, np.cumsum(present) - 1, -1))


def _typed(values: list[Any], name: str, notes: list[str]) -> "pd.Series[Any]":
    kinds = set(map(type, values))

    def all_are(*wanted: type) -> bool:
        return bool(kinds) and all(issubclass(kind, wanted) for kind in kinds)

    if all_are(bool, np.bool_):
        return pd.Series(values, dtype="bool")
    if bool not in kinds and np.timedelta64 not in kinds:
        if all_are(int, np.integer):
            if min(values) >= -(2**63) and max(values) < 2**63:
                return pd.Series(values, dtype="int64")
        elif all_are(int, np.integer, float, np.floating) and all(
            isinstance(value, float | np.floating) or abs(value) <= LARGEST_EXACT_FLOAT for value in values
        ):
            return pd.Series(values, dtype="float64")
    if all_are(datetime.date, np.datetime64, Decimal):
        return typed_cells(objects([_text(value) for value in values]), name, notes)
    texts = values if kinds == {str} else [_text(value) for value in values]
    if not is_storable("".join(texts)):
        odd = next(text for text in texts if not is_storable(text))
        raise InputError(f"the value {shown(odd)} of {shown(name)} has a character that is not text.")
    return pd.Series(texts, dtype="str")


def _text(value: object) -> str:
    plain = _plain(value)
    return plain if isinstance(plain, str) else json.dumps(plain, ensure_ascii=False)


def _plain(value: object) -> object:
    """The value in JSON's own types."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, bytes | bytearray):
        return value.hex()
    if isinstance(value, np.number | np.bool_ | np.ndarray) and value.dtype.kind not in "mMc":
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(_plain, value), key=str)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value)


def named_uniquely(
    properties: Properties, reserved: Collection[str], owner: str, notes: list[str]
) -> "dict[str, pd.Series[Any]]":
    """The properties under names that are not empty, reserved or taken."""
    check_column_count(len(properties))
    written = {name for name, _ in properties}
    named: dict[str, pd.Series[Any]] = {}
    for name, values in properties:
        if len(name) > MAX_NAME_LENGTH or not is_storable(name):
            raise InputError(f"{shown(name)} is not a property name of up to {MAX_NAME_LENGTH:,} characters.")
        free, number = name or "unnamed", 1
        while free in named or free in reserved or (free != name and free in written):
            number += 1
            free = f"{name or 'unnamed'}_{number}"
        if name and free != name:
            notes.append(f"The {owner} property {shown(name)} is renamed {shown(free)}: its name is taken.")
        named[free] = values
    return named
