"""The arrays with which a part is lowered. Heights and lists of corners are filled in when first needed.

A dart's *height* is one more than its highest kf at the cycle level in hand, or 0 if it does not reach that.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Skylines
from condtruss.index.partitioned.neighbour_rows import NeighbourRows, rows_of
from condtruss.index.partitioned.part import PartState
from condtruss.index.peeling.intersection import intersect
from condtruss.index.peeling.pairs import Pairs
from condtruss.index.peeling.triangles import UNLISTED
from condtruss.runtime.arrays import Bytes, Flags, Int16s, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, inlined_step
from condtruss.runtime.intrinsics import at

GONE = 2**15 - 1  # `loaded_at` of a pair that started a cycle level with both heights 0
DEQUEUED, ENQUEUED, ACTIVATED = range(3)


class Corners(NamedTuple):
    """A corner w of the pair high, low is kept as the darts high→w and low→w."""

    pairs: Pairs
    rows: NeighbourRows
    ways: Bytes  # by slot: all set, for `intersect`
    firsts: Int64s  # by pair; the last entry is where the next list goes
    counts: UInt32s  # by pair
    used_at: Int16s  # by pair: the kc at which its list was last used, or -1 if it has none
    darts: UInt32s  # by corner


class Workspace(NamedTuple):
    corners: Corners
    owned: Flags  # by pair
    bounds: Skylines  # by dart, as they were before this task
    is_lowered: bool
    loaded_at: Int16s  # by pair: the kc that its heights and supports are for
    heights: Int16s  # by dart
    supports: Int32s  # by owned dart: at most its cycle and its flow support among darts as high as itself
    fell: Flags  # by owned dart
    queue: UInt32s  # a ring of the pairs whose supports may be short
    is_queued: Flags  # by pair
    active: UInt32s  # the pairs that every further cycle level must visit
    is_active: Flags  # by pair
    counters: Int64s  # DEQUEUED, ENQUEUED and ACTIVATED pairs
    tallies: Int32s  # by height: the corners that count up to there, for each of a pair's four supports
    scratch: Int64s  # two entries for each corner of one pair


def workspace_for(state: PartState, is_active: Flags) -> Workspace:
    """Allocate a workspace in which the flagged pairs are active."""
    part, pair_count = state.part, len(is_active)
    corners = Corners(
        part.pairs,
        rows_of(part.pairs, np.ones(pair_count, np.bool_)),
        ways=np.ones(2 * pair_count, np.uint8),
        firsts=np.zeros(pair_count + 1, np.int64),
        counts=np.empty(pair_count, np.uint32),
        used_at=np.full(pair_count, -1, np.int16),
        darts=np.empty((3 * part.triangle_count + 1, 2), np.uint32),
    )
    active, active_count = np.empty(pair_count, np.uint32), np.count_nonzero(is_active)
    active[:active_count] = np.flatnonzero(is_active)
    return Workspace(
        corners,
        part.owned,
        state.bounds,
        state.is_lowered,
        loaded_at=np.full(pair_count, -1, np.int16),
        heights=np.empty(2 * pair_count, np.int16),
        supports=np.empty((2 * pair_count, 2), np.int32),
        fell=np.zeros(2 * pair_count, np.bool_),
        queue=np.empty(pair_count, np.uint32),
        is_queued=np.zeros(pair_count, np.bool_),
        active=active,
        is_active=is_active,
        counters=np.array([0, 0, active_count], np.int64),
        tallies=np.empty((int(state.bounds.kf.max()) + 2, 4), np.int32),
        scratch=np.empty(2 * part.pairs.vertex_count, np.int64),
    )


@inlined_step
def height_at(skylines: Skylines, dart: int, kc: int) -> int:
    """The height that the dart's skyline gives it at kc."""
    for point in range(at(skylines.starts[at(dart)]), at(skylines.starts[at(dart + 1)])):
        if skylines.kc[point] >= kc:
            return int(skylines.kf[point]) + 1
    return 0


@inlined
def load(space: Workspace, pair: int, kc: int) -> None:
    """Give the pair the heights and supports with which it starts this cycle level.

    Bounds that were lowered before have just enough support, for all that is known. Others start with none,
    and then keep their heights and counts from one level to the next.
    """
    if space.is_lowered or not kc:
        for dart in range(2 * pair, 2 * pair + 2):
            height = space.heights[at(dart)] = height_at(space.bounds, dart, kc)
            space.supports[at(dart), 0] = kc if space.is_lowered else -1
            space.supports[at(dart), 1] = height - 1
    space.loaded_at[at(pair)] = kc if space.heights[at(2 * pair)] | space.heights[at(2 * pair + 1)] else GONE


@inlined
def corners_of(space: Workspace, pair: int, kc: int) -> UInt32s:
    """The corners of the pair's triangles that have an owned pair and no gone one, with heights loaded."""
    corners = space.corners
    if corners.used_at[at(pair)] < kc:
        _prepare(space, pair, kc)
    first = corners.firsts[at(pair)]
    return corners.darts[first : first + corners.counts[at(pair)]]


@inlined_step
def _prepare(space: Workspace, pair: int, kc: int) -> None:
    """Load the pairs at this one's corners, and drop from its list the corners with one that is gone."""
    corners, loaded_at = space.corners, space.loaded_at
    if corners.used_at[pair] < 0:
        _list(corners, space.owned, pair, space.scratch)
    listed, kept = corners.darts[corners.firsts[pair] : corners.firsts[pair] + corners.counts[pair]], 0
    for corner in range(len(listed)):
        from_high, from_low = listed[corner, 0], listed[corner, 1]
        for other in (from_high >> 1, from_low >> 1):
            if loaded_at[at(other)] < kc:
                load(space, other, kc)
        listed[at(kept), 0], listed[at(kept), 1] = from_high, from_low
        kept += max(loaded_at[at(from_high >> 1)], loaded_at[at(from_low >> 1)]) != GONE
    corners.counts[pair], corners.used_at[pair] = kept, kc


@inlined_step
def _list(corners: Corners, owned: Flags, pair: int, found: Int64s) -> None:
    """Find and keep the corners of the pair's triangles that have an owned pair."""
    starts, heads, darts = corners.rows
    high, low = corners.pairs.highs[pair], corners.pairs.lows[pair]
    first = end = corners.firsts[-1]
    for corner in found[: intersect(starts, heads, corners.ways, high, low, found)]:
        from_high = corners.darts[at(end), 0] = darts[at(starts[high] + (corner >> UNLISTED))]
        from_low = corners.darts[at(end), 1] = darts[starts[low] + np.uint32(corner)]
        end += owned[pair] | owned[at(from_high >> 1)] | owned[at(from_low >> 1)]
    corners.firsts[pair], corners.counts[pair], corners.firsts[-1] = first, end - first, end
