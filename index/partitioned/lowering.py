"""Lower a partition's owned bounds as far as they go, while those of its halo stay fixed. This is one task.

Cycle levels are settled from kc = 0 up, and no half-edge starts one higher than it ended the last. The first
time, every owned half-edge is counted, and the counts are carried from level to level. After that the old
bounds are known to support each other, so only what the halo's changes reach is counted.
"""

import numpy as np

from condtruss.index.arcs import Skylines
from condtruss.index.incremental.splice import replace_skylines
from condtruss.index.partitioned.partition import Lowered, PartitionState
from condtruss.index.partitioned.trussness import fall, queue_if_short, settle
from condtruss.index.partitioned.workspace import (
    ACTIVATED,
    GONE,
    Workspace,
    load,
    trussness_at,
    workspace_for,
)
from condtruss.index.peeling.edges import ABSENT
from condtruss.runtime.arrays import Int16s, Int64s
from condtruss.runtime.compiler import inlined, kernel

_RECOUNT_ABOVE = 0.5  # when more of a partition's arcs have changed, counting afresh is cheaper


def lower(state: PartitionState, halo: Lowered) -> tuple[PartitionState, Lowered]:
    """Apply the halo's new bounds. Return the new state and the owned arcs that fell, modifying no input."""
    bounds = replace_skylines(state.bounds, halo.places.astype(np.int64), halo.bounds)
    if len(halo.places) > _RECOUNT_ABOVE * np.count_nonzero(state.partition.edges.arcs != ABSENT):
        state = PartitionState(state.partition, bounds, is_lowered=False)
    points, half_edges = _new_points(state, halo, bounds)
    points.sort()
    starts = np.append(points.searchsorted(half_edges << 32), len(points))
    fallen = Skylines(starts, (points >> 16).astype(np.int16), points.astype(np.int16))
    state = PartitionState(state.partition, replace_skylines(bounds, half_edges, fallen), is_lowered=True)
    return state, Lowered(state.partition.edges.arcs[half_edges], fallen)


def _new_points(state: PartitionState, halo: Lowered, bounds: Skylines) -> tuple[Int64s, Int64s]:
    """Return the unsorted points of the half-edges that fall, packed by `_point`, and those half-edges."""
    is_active = np.full(len(state.partition.owned), not state.is_lowered)
    is_active[halo.places >> 1] = True
    space = workspace_for(state, is_active)
    # A half-edge has at most one point more than triangles. Memory that is never touched costs nothing.
    points = np.empty(len(space.trussness) + 6 * state.partition.triangle_count, np.int64)
    count = _lower_levels(space, bounds, np.full_like(space.trussness, np.iinfo(np.int16).max), points)
    return points[:count], np.flatnonzero(space.fell)


@kernel
def _lower_levels(space: Workspace, bounds: Skylines, below: Int16s, points: Int64s) -> int:
    """Settle each cycle level in turn, within these bounds. Return the number of points.

    `below` holds the trussness with which the active owned half-edges ended the level before.
    """
    trussness, active, counters = space.trussness, space.active, space.counters
    kc = count = 0
    while counters[ACTIVATED]:
        was_active = counters[ACTIVATED]
        for edge in active[:was_active]:
            load(space, edge, kc)
        for edge in active[:was_active]:
            _start(space, edge, bounds, below, kc)
        settle(space, kc)
        kept = 0
        for place, edge in enumerate(active[: counters[ACTIVATED]]):
            for half_edge in range(2 * edge, 2 * edge + 2 * space.owned[edge]):
                if place >= was_active:
                    count = _keep_earlier_points(bounds, half_edge, kc, points, count)
                    below[half_edge] = trussness_at(bounds, half_edge, kc - 1)
                if kc and trussness[half_edge] < below[half_edge]:
                    points[count] = _point(half_edge, kc - 1, below[half_edge] - 1)
                    count += 1
                below[half_edge] = trussness[half_edge]
            active[kept] = edge
            kept += space.loaded_at[edge] != GONE
        counters[ACTIVATED], kc = kept, kc + 1
    kept = 0
    for point in points[:count]:
        points[kept] = point
        kept += space.fell[point >> 32]
    return kept


@inlined
def _start(space: Workspace, edge: int, bounds: Skylines, below: Int16s, kc: int) -> None:
    """Lower the edge to its bounds and to its trussness at the kc before, and queue it if it is short."""
    first, second, trussness = 2 * edge, 2 * edge + 1, space.trussness
    down = min(trussness_at(bounds, first, kc), below[first])
    up = min(trussness_at(bounds, second, kc), below[second])
    if down < trussness[first] or up < trussness[second]:
        fall(space, edge, down, up, kc)
    if space.owned[edge]:
        queue_if_short(space, first, kc)
        queue_if_short(space, second, kc)


@inlined
def _keep_earlier_points(bounds: Skylines, half_edge: int, kc: int, points: Int64s, count: int) -> int:
    """Append the half-edge's points that its first fall, at kc, cannot change. Return the new count."""
    for point in range(bounds.starts[half_edge], bounds.starts[half_edge + 1]):
        if bounds.kc[point] < kc - 1:
            points[count] = _point(half_edge, bounds.kc[point], bounds.kf[point])
            count += 1
    return count


@inlined
def _point(half_edge: int, kc: int, kf: int) -> int:
    """Pack a point into one number, which sorts by half-edge and then by kc."""
    return half_edge << 32 | kc << 16 | kf
