"""A part of the graph, and what travels to and from it."""

from typing import NamedTuple

from condtruss.index.arcs import Skylines
from condtruss.index.peeling.pairs import Pairs
from condtruss.runtime.arrays import Flags, Int32s, UInt32s

# What lowering a part takes. Counted from its arrays, with about six skyline points to a pair.
BYTES_PER_PAIR = 180
BYTES_PER_TRIANGLE = 32


class Part(NamedTuple):
    """The pairs that a part owns, and its *halo*: the other pairs of their triangles."""

    pairs: Pairs  # on vertex numbers of its own, but with the whole graph's numbers of arcs
    owned: Flags  # by pair
    triangle_count: int  # of those with an owned pair


class PartState(NamedTuple):
    """A part with upper bounds on its skylines."""

    part: Part
    bounds: Skylines  # by dart, and empty for a dart that is no arc
    is_lowered: bool  # whether the owned bounds are as low as the halo's allow


class Lowered(NamedTuple):
    """New bounds for some arcs."""

    places: UInt32s | Int32s  # ascending darts on the way to a part, and the graph's arcs on the way back
    bounds: Skylines
