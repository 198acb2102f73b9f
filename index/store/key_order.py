"""Sort vertex keys in the one order by which answers are sorted and groups are named."""

from typing import Any

import numpy as np
import pandas as pd

from condtruss.database.raw.lookup import Key
from condtruss.runtime.arrays import Int32s, Int64s


def sort_keys(keys: list[Key], numbers: Int32s | Int64s) -> tuple["pd.Index[Any]", Int32s]:
    """Sort the keys, integers before text, where keys[i] names the vertex numbers[i].

    Returns the sorted keys, and each vertex number's position among them.
    """
    index: pd.Index[Any] = pd.Index(keys)
    if index.dtype == object:
        order = np.array(sorted(range(len(keys)), key=lambda i: (isinstance(keys[i], str), keys[i])), np.intp)
    else:
        order = index.argsort()
    positions = np.empty(numbers.max(initial=0) + 1, np.int32)
    positions[numbers[order]] = np.arange(len(order))
    return index.take(order), positions
