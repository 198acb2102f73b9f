"""A partition of the graph, and what travels to and from it."""

from typing import NamedTuple

from condtruss.index.arcs import Skylines
from condtruss.index.peeling.edges import Edges
from condtruss.runtime.arrays import Flags, Int32s, UInt32s

# What lowering a partition takes. Counted from its arrays, with about six skyline points to an edge.
BYTES_PER_EDGE = 180
BYTES_PER_TRIANGLE = 32


class Partition(NamedTuple):
    """The edges that a partition owns, and its *halo*: the other edges of their triangles."""

    edges: Edges  # on vertex numbers of its own, but with the whole graph's numbers of arcs
    owned: Flags  # by edge
    triangle_count: int  # of those with an owned edge


class PartitionState(NamedTuple):
    """A partition with upper bounds on its skylines."""

    partition: Partition
    bounds: Skylines  # by half-edge, and empty for a half-edge that is no arc
    is_lowered: bool  # whether the owned bounds are as low as the halo's allow


class Lowered(NamedTuple):
    """New bounds for some arcs."""

    places: UInt32s | Int32s  # ascending half-edges on the way to a partition, and arcs on the way back
    bounds: Skylines
