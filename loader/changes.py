"""The rows that an update adds or removes, in whichever form they are given."""

from typing import Unpack

import pandas as pd

from condtruss.loader.content.read_options import ReadOptions, Repeats, checked_options
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.reading import read_edge_list
from condtruss.runtime.errors import InputError


def read_change(data: object, repeats: Repeats = "merge", /, **options: Unpack[ReadOptions]) -> EdgeList:
    """Read a list of pairs, anything that `read_edges` takes, or None. What was read before passes."""
    options = checked_options({"repeats": repeats, **options})
    if isinstance(data, EdgeList):
        return data
    if data is None or (isinstance(data, pd.DataFrame) and data.empty):
        data = []
    if isinstance(data, list | tuple | set):
        if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in data):
            raise InputError("A list of arcs must hold (source, target) pairs.")
        data = pd.DataFrame(list(data), columns=["source", "target"], dtype=object)
        options = ReadOptions(repeats=options.get("repeats"), undirected=options.get("undirected"))
        if data.empty:
            return EdgeList(data, pd.DataFrame({"id": []}), ReadReport())
    return read_edge_list(data, False, **options)
