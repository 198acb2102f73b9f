"""Write DataFrames as the CSV files that Neo4j's importer reads.

A column whose name starts with a colon, such as `:ID`, has a meaning for the importer and is no property.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_TYPES = {"i": "long", "f": "double", "b": "boolean"}
_SPELLINGS: dict[str, Any] = {
    "boolean": {True: "true", False: "false"},  # the importer takes only "true" in lower case for true
    "string[]": ";".join,
}
# Anything else could be read as the importer's own syntax.
_PLAIN_NAME = r"[A-Za-z_][\w-]*"
_PLAIN_TEXT = r'[^\s"\\\x00-\x1f](?:[^"\\\x00-\x1f]*[^\s"\\\x00-\x1f])?'
_ROWS_AT_ONCE = 2**18


def is_plain(frame: pd.DataFrame, *labels: str) -> bool:
    """Whether a user's columns and labels reach the database unchanged through such a file."""

    def has_plain_values(column: "pd.Series[Any]") -> bool:
        if column.dtype.kind == "f":
            return not np.isinf(column).any()
        if column.dtype.kind in _TYPES:
            return True
        values = column.dropna()
        is_text = pd.api.types.infer_dtype(values) == "string"
        return values.empty or (is_text and bool(values.str.fullmatch(_PLAIN_TEXT).all()))

    names = pd.Series([*labels, *frame.columns], dtype=str)
    return bool(names.str.fullmatch(_PLAIN_NAME).all()) and all(has_plain_values(frame[c]) for c in frame)


def write_frame(path: Path, frame: pd.DataFrame) -> None:
    types = {str(name): _type_of(column) for name, column in frame.items()}
    header = (name if name.startswith(":") else f"{name}:{kind}" for name, kind in types.items())
    with path.open("wb") as file:
        file.write(",".join(header).encode() + b"\n")
        for first in range(0, len(frame), _ROWS_AT_ONCE):
            file.write(_lines(frame.iloc[first : first + _ROWS_AT_ONCE], types))


def _type_of(column: "pd.Series[Any]") -> str:
    if column.dtype.kind in _TYPES:
        return _TYPES[column.dtype.kind]
    return "string[]" if isinstance(next(iter(column.dropna()), ""), list) else "string"


def _lines(frame: pd.DataFrame, types: dict[str, str]) -> bytes:
    if all(isinstance(kind, np.dtype) and kind.kind == "i" for kind in frame.dtypes):
        return _lines_of_integers(frame)
    spelled = {name: frame[name].map(_SPELLINGS[kind]) for name, kind in types.items() if kind in _SPELLINGS}
    return frame.assign(**spelled).to_csv(index=False, header=False, lineterminator="\n").encode()


def _lines_of_integers(frame: pd.DataFrame) -> bytes:
    """Spell each distinct number once, which takes a fraction of the time that pandas does."""
    cells = []
    for place, (_, column) in enumerate(frame.items(), 1):
        codes, distinct = pd.factorize(column.to_numpy())
        form = b"%d\n" if place == frame.shape[1] else b"%d,"
        cells.append(np.array([form % n for n in distinct.tolist()])[codes, None].view(np.uint8))
    return np.hstack(cells).tobytes().translate(None, b"\0")
