"""Read the rows that an update adds or removes."""

from typing import Unpack, cast

import pandas as pd

from condtruss.loader.content.read_options import ReadOptions, Repeats, checked_options
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.formats.readers import object_reader
from condtruss.loader.reading import read_edge_list


def read_change(data: object, repeats: Repeats = "merge", /, **options: Unpack[ReadOptions]) -> EdgeList:
    """Read anything that `read_edges` takes, or None for no rows. An `EdgeList` is returned as it is.

    An update's two inputs share their options, so a Python object ignores those that are meant for a file.
    """
    given = checked_options({"repeats": repeats, **options})
    if isinstance(data, EdgeList):
        return data
    if data is None or (isinstance(data, pd.DataFrame) and data.empty):
        data = []
    if reader := object_reader(data):
        given = cast(ReadOptions, {name: given.get(name) for name in reader.accepted(given)})
    return read_edge_list(data, False, **given)
