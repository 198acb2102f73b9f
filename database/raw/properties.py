"""A frame's other columns as Neo4j properties."""

from collections.abc import Hashable
from typing import Any

import pandas as pd


def property_maps(frame: pd.DataFrame) -> list[dict[Hashable, Any]]:
    """A map per row without its missing values, or no maps at all if there are no columns."""
    if frame.columns.empty:
        return []
    rows, present = frame.astype(object).to_numpy().tolist(), frame.notna().to_numpy().tolist()
    names = frame.columns.tolist()
    return [
        {name: value for name, value, kept in zip(names, row, flags, strict=True) if kept}
        for row, flags in zip(rows, present, strict=True)
    ]
