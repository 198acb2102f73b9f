"""Turn a DataFrame's columns into Neo4j properties."""

from collections.abc import Hashable
from typing import Any

import pandas as pd


def property_maps(frame: pd.DataFrame) -> list[dict[Hashable, Any]]:
    """Make a map for each row, without its missing values. A frame without columns gives no maps at all."""
    if frame.columns.empty:
        return []
    rows, present = frame.astype(object).to_numpy().tolist(), frame.notna().to_numpy().tolist()
    names = frame.columns.tolist()
    return [
        {name: _for_driver(value) for name, value, kept in zip(names, row, flags, strict=True) if kept}
        for row, flags in zip(rows, present, strict=True)
    ]


def _for_driver(value: Any) -> Any:
    """Turn a pandas time into a datetime: the driver counts the former in nanoseconds, which end in 2262."""
    return value.to_pydatetime() if isinstance(value, pd.Timestamp) and not value.nanosecond else value
