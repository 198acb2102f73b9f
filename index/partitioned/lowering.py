"""One task: lowering a part's owned bounds as far as they go, with its halo's held still.

Cycle levels are settled from kc = 0 up, and no dart starts one higher than it ended the last. The first time,
every owned dart is counted, and the counts are carried from level to level. After that the old bounds are
known to support each other, so only what the halo's changes reach is counted.
"""

import numpy as np

from condtruss.index.arcs import Skylines
from condtruss.index.incremental.splice import replace_skylines
from condtruss.index.partitioned.heights import fall, queue_if_short, settle
from condtruss.index.partitioned.part import Lowered, PartState
from condtruss.index.partitioned.workspace import ACTIVATED, GONE, Workspace, height_at, load, workspace_for
from condtruss.index.peeling.pairs import ABSENT
from condtruss.runtime.arrays import Int16s, Int64s
from condtruss.runtime.compiler import inlined, uncounted_kernel

_RECOUNT_ABOVE = 0.5  # when more of a part's arcs have changed, counting afresh is cheaper


def lower(state: PartState, halo: Lowered) -> tuple[PartState, Lowered]:
    """Apply the halo's new bounds. Return the new state and the owned arcs that fell, modifying no input."""
    bounds = replace_skylines(state.bounds, halo.places.astype(np.int64), halo.bounds)
    if len(halo.places) > _RECOUNT_ABOVE * np.count_nonzero(state.part.pairs.arcs != ABSENT):
        state = PartState(state.part, bounds, is_lowered=False)
    points, darts = _new_points(state, halo, bounds)
    points.sort()
    starts = np.append(points.searchsorted(darts << 32), len(points))
    fallen = Skylines(starts, (points >> 16).astype(np.int16), points.astype(np.int16))
    state = PartState(state.part, replace_skylines(bounds, darts, fallen), is_lowered=True)
    return state, Lowered(state.part.pairs.arcs[darts], fallen)


def _new_points(state: PartState, halo: Lowered, bounds: Skylines) -> tuple[Int64s, Int64s]:
    """The points of the darts that fall, packed by `_point` and in no order, and those darts."""
    is_active = np.full(len(state.part.owned), not state.is_lowered)
    is_active[halo.places >> 1] = True
    space = workspace_for(state, is_active)
    # A dart has at most one point more than corners. Memory that is never touched costs nothing.
    points = np.empty(len(space.heights) + 6 * state.part.triangle_count, np.int64)
    count = _climb(space, bounds, np.full_like(space.heights, np.iinfo(np.int16).max), points)
    return points[:count], np.flatnonzero(space.fell)


@uncounted_kernel
def _climb(space: Workspace, bounds: Skylines, below: Int16s, points: Int64s) -> int:
    """Settle each cycle level in turn, within these bounds. Return the number of points.

    `below` holds the heights with which the active owned darts ended the level before.
    """
    heights, active, counters = space.heights, space.active, space.counters
    kc = count = 0
    while counters[ACTIVATED]:
        was_active = counters[ACTIVATED]
        for pair in active[:was_active]:
            load(space, pair, kc)
        for pair in active[:was_active]:
            _start(space, pair, bounds, below, kc)
        settle(space, kc)
        kept = 0
        for place, pair in enumerate(active[: counters[ACTIVATED]]):
            for dart in range(2 * pair, 2 * pair + 2 * space.owned[pair]):
                if place >= was_active:
                    count = _keep_earlier_points(bounds, dart, kc, points, count)
                    below[dart] = height_at(bounds, dart, kc - 1)
                if kc and heights[dart] < below[dart]:
                    points[count] = _point(dart, kc - 1, below[dart] - 1)
                    count += 1
                below[dart] = heights[dart]
            active[kept] = pair
            kept += space.loaded_at[pair] != GONE
        counters[ACTIVATED], kc = kept, kc + 1
    kept = 0
    for point in points[:count]:
        points[kept] = point
        kept += space.fell[point >> 32]
    return kept


@inlined
def _start(space: Workspace, pair: int, bounds: Skylines, below: Int16s, kc: int) -> None:
    """Lower the pair to its bounds and to its heights of the level before, and queue it if it is short."""
    first, second, heights = 2 * pair, 2 * pair + 1, space.heights
    down = min(height_at(bounds, first, kc), below[first])
    up = min(height_at(bounds, second, kc), below[second])
    if down < heights[first] or up < heights[second]:
        fall(space, pair, down, up, kc)
    if space.owned[pair]:
        queue_if_short(space, first, kc)
        queue_if_short(space, second, kc)


@inlined
def _keep_earlier_points(bounds: Skylines, dart: int, kc: int, points: Int64s, count: int) -> int:
    """Append the dart's points that its first fall, at kc, cannot change. Return the new count."""
    for point in range(bounds.starts[dart], bounds.starts[dart + 1]):
        if bounds.kc[point] < kc - 1:
            points[count] = _point(dart, bounds.kc[point], bounds.kf[point])
            count += 1
    return count


@inlined
def _point(dart: int, kc: int, kf: int) -> int:
    """Pack a point into one number, which sorts by dart and then by kc."""
    return dart << 32 | kc << 16 | kf
