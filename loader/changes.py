"""The arcs that an update adds or removes, in whichever form they are given."""

import pandas as pd

from condtruss.loader.reading import read_edges
from condtruss.runtime.errors import InputError


def edges_of(data: object) -> pd.DataFrame:
    """From pairs, anything that `read_edges` takes, or None."""
    if data is None or (isinstance(data, pd.DataFrame) and data.empty):
        data = []
    if isinstance(data, list | tuple | set):
        if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in data):
            raise InputError("A list of arcs must hold (source, target) pairs.")
        data = pd.DataFrame(list(data), columns=["source", "target"], dtype=object)
        if data.empty:
            return data
    return read_edges(data)
