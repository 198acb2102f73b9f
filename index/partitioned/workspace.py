"""The arrays with which a partition is lowered. Trussness and triangles are filled in when first needed.

A half-edge's *trussness* is one more than its highest kf at the present kc, or 0 if it does not reach that
kc.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Skylines
from condtruss.index.partitioned.adjacency import Adjacency, adjacency_of
from condtruss.index.partitioned.partition import PartitionState
from condtruss.index.peeling.edges import Edges
from condtruss.index.peeling.intersection import UNLISTED, intersect
from condtruss.runtime.arrays import Bytes, Flags, Int16s, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, inlined_step
from condtruss.runtime.intrinsics import at

GONE = 2**15 - 1  # `loaded_at` of an edge that started a cycle level with trussness 0 both ways
DEQUEUED, ENQUEUED, ACTIVATED = range(3)


class TriangleLists(NamedTuple):
    """A triangle of the edge high, low is kept as the half-edges high→w and low→w to the common neighbour."""

    edges: Edges
    adjacency: Adjacency
    directions: Bytes  # by offset: all set, for `intersect`
    firsts: Int64s  # by edge; the last entry is where the next list goes
    counts: UInt32s  # by edge
    used_at: Int16s  # by edge: the kc at which its list was last used, or -1 if it has none
    half_edges: UInt32s  # by triangle


class Workspace(NamedTuple):
    triangles: TriangleLists
    owned: Flags  # by edge
    bounds: Skylines  # by half-edge, as they were before this task
    is_lowered: bool
    loaded_at: Int16s  # by edge: the kc that its trussness and supports are for
    trussness: Int16s  # by half-edge
    supports: Int32s  # by owned half-edge: lower bounds of both supports among those at least as high
    fell: Flags  # by owned half-edge
    queue: UInt32s  # a ring of the edges whose supports may be short
    is_queued: Flags  # by edge
    active: UInt32s  # the edges that every further cycle level must visit
    is_active: Flags  # by edge
    counters: Int64s  # DEQUEUED, ENQUEUED and ACTIVATED edges
    tallies: Int32s  # by trussness: the triangles that count up to there, for each of an edge's four supports
    scratch: Int64s  # two entries for each triangle of one edge


def workspace_for(state: PartitionState, is_active: Flags) -> Workspace:
    """Allocate a workspace in which the flagged edges are active."""
    partition, edge_count = state.partition, len(is_active)
    triangles = TriangleLists(
        partition.edges,
        adjacency_of(partition.edges, np.ones(edge_count, np.bool_)),
        directions=np.ones(2 * edge_count, np.uint8),
        firsts=np.zeros(edge_count + 1, np.int64),
        counts=np.empty(edge_count, np.uint32),
        used_at=np.full(edge_count, -1, np.int16),
        half_edges=np.empty((3 * partition.triangle_count + 1, 2), np.uint32),
    )
    active, active_count = np.empty(edge_count, np.uint32), np.count_nonzero(is_active)
    active[:active_count] = np.flatnonzero(is_active)
    return Workspace(
        triangles,
        partition.owned,
        state.bounds,
        state.is_lowered,
        loaded_at=np.full(edge_count, -1, np.int16),
        trussness=np.empty(2 * edge_count, np.int16),
        supports=np.empty((2 * edge_count, 2), np.int32),
        fell=np.zeros(2 * edge_count, np.bool_),
        queue=np.empty(edge_count, np.uint32),
        is_queued=np.zeros(edge_count, np.bool_),
        active=active,
        is_active=is_active,
        counters=np.array([0, 0, active_count], np.int64),
        tallies=np.empty((int(state.bounds.kf.max()) + 2, 4), np.int32),
        scratch=np.empty(2 * partition.edges.vertex_count, np.int64),
    )


@inlined_step
def trussness_at(skylines: Skylines, half_edge: int, kc: int) -> int:
    """Return the trussness that the half-edge's skyline gives it at kc."""
    for point in range(at(skylines.starts[at(half_edge)]), at(skylines.starts[at(half_edge + 1)])):
        if skylines.kc[point] >= kc:
            return int(skylines.kf[point]) + 1
    return 0


@inlined
def load(space: Workspace, edge: int, kc: int) -> None:
    """Give the edge the trussness and supports with which it starts this cycle level.

    Bounds that were lowered before have just enough support, for all that is known. Others start with none,
    and then keep their trussness and counts from one level to the next.
    """
    if space.is_lowered or not kc:
        for half_edge in range(2 * edge, 2 * edge + 2):
            value = space.trussness[at(half_edge)] = trussness_at(space.bounds, half_edge, kc)
            space.supports[at(half_edge), 0] = kc if space.is_lowered else -1
            space.supports[at(half_edge), 1] = value - 1
    is_present = space.trussness[at(2 * edge)] | space.trussness[at(2 * edge + 1)]
    space.loaded_at[at(edge)] = kc if is_present else GONE


@inlined
def triangles_of(space: Workspace, edge: int, kc: int) -> UInt32s:
    """Return the edge's triangles that have an owned edge and no gone one, with their trussness loaded."""
    triangles = space.triangles
    if triangles.used_at[at(edge)] < kc:
        _prepare(space, edge, kc)
    first = triangles.firsts[at(edge)]
    return triangles.half_edges[first : first + triangles.counts[at(edge)]]


@inlined_step
def _prepare(space: Workspace, edge: int, kc: int) -> None:
    """Load the other edges of this one's triangles, and drop the triangles in which one is gone."""
    triangles, loaded_at = space.triangles, space.loaded_at
    if triangles.used_at[edge] < 0:
        _list(triangles, space.owned, edge, space.scratch)
    first, kept = triangles.firsts[edge], 0
    listed = triangles.half_edges[first : first + triangles.counts[edge]]
    for triangle in range(len(listed)):
        from_high, from_low = listed[triangle, 0], listed[triangle, 1]
        for other in (from_high >> 1, from_low >> 1):
            if loaded_at[at(other)] < kc:
                load(space, other, kc)
        listed[at(kept), 0], listed[at(kept), 1] = from_high, from_low
        kept += max(loaded_at[at(from_high >> 1)], loaded_at[at(from_low >> 1)]) != GONE
    triangles.counts[edge], triangles.used_at[edge] = kept, kc


@inlined_step
def _list(triangles: TriangleLists, owned: Flags, edge: int, found: Int64s) -> None:
    """Find and keep those of the edge's triangles that have an owned edge."""
    starts, neighbours, half_edges = triangles.adjacency
    high, low = triangles.edges.highs[edge], triangles.edges.lows[edge]
    first = end = triangles.firsts[-1]
    for triangle in found[: intersect(starts, neighbours, triangles.directions, high, low, found)]:
        from_high = triangles.half_edges[at(end), 0] = half_edges[at(starts[high] + (triangle >> UNLISTED))]
        from_low = triangles.half_edges[at(end), 1] = half_edges[starts[low] + np.uint32(triangle)]
        end += owned[edge] | owned[at(from_high >> 1)] | owned[at(from_low >> 1)]
    triangles.firsts[edge], triangles.counts[edge], triangles.firsts[-1] = first, end - first, end
