"""A graph and its skylines as arrays. Importing this module does not import Numba."""

from typing import NamedTuple

from condtruss.runtime.arrays import Int16s, Int32s, Int64s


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
