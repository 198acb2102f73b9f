"""The arrays that kernels take and return. Importing this module does not import Numba."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Int16s: TypeAlias = NDArray[np.int16]
Int32s: TypeAlias = NDArray[np.int32]
Int64s: TypeAlias = NDArray[np.int64]
UInt32s: TypeAlias = NDArray[np.uint32]  # indexing by these needs no check for negative numbers
Bytes: TypeAlias = NDArray[np.uint8]
Flags: TypeAlias = NDArray[np.bool_]


class Arcs(NamedTuple):
    """A simple directed graph on vertices 0 to vertex_count - 1: no loops and no repeats."""

    vertex_count: int
    sources: Int32s
    targets: Int32s


class Skylines(NamedTuple):
    """Arc a has the points starts[a] to starts[a + 1] - 1, by ascending kc and so by descending kf."""

    starts: Int64s
    kc: Int16s
    kf: Int16s
