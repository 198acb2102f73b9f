"""The region of the graph that a repair has touched, numbered densely so that it stays in the cache.

An undirected edge is *opened* by giving it two half-edges, one per direction: `half_edge ^ 1` is the reverse
of `half_edge`, and one of the two may hold no arc. A half-edge's *trussness* at kc is one more than its
staircase there, so it is in the (kc, kf)-truss exactly if `trussness[kc, half_edge] > kf`. A triangle of the
edge u, v is kept as the half-edges u→w and v→w to the common neighbour. Triangles are listed on demand and
then serve every level, until their array fills up.

Arrays are sized for the worst case, but the system backs only the pages that get written.
"""

import mmap
from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.incremental import cost_model
from condtruss.index.incremental.common_neighbours import NO_ARC, LazyAdjacency, intersect, lazy_adjacency_of
from condtruss.index.incremental.splice import locate
from condtruss.runtime.arrays import Flags, Int16s, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, kernel, step

WORK_LEFT, HALF_EDGES_USED, _TRIANGLES_LISTED, _TRIANGLES_FORGOTTEN = range(4)
# Half-edges 0 and 1 stay empty, so that zeroed memory means "no half-edge yet".
NO_HALF_EDGE, _FIRST_HALF_EDGE = 0, 2
_TRIANGLES_PER_ARC = 32
_MOST_TRIANGLES = 2**28
_SPARE_LEVELS = 4
# Bounds the memory for trussness by the budget, however many levels there are.
_WORK_PER_TRUSSNESS = 4


class Region(NamedTuple):
    graph: LazyAdjacency
    skylines: Skylines
    trussness: Int16s  # per cycle level and half-edge; the last level is all zeros
    moved: Flags  # per half-edge: whether its trussness was raised or lowered
    half_edge_arcs: Int32s  # per half-edge: its arc, or NO_ARC
    arc_half_edges: Int32s  # per arc: its half-edge, or NO_HALF_EDGE
    offset_half_edges: Int32s  # the same per offset, which saves a scattered read
    triangle_ranges: Int64s  # per edge: first and last + 1 among all triangles ever listed
    triangles: UInt32s  # per triangle since the array last filled up: a half-edge from each end
    state: Int64s


def region_of(arcs: Arcs, skylines: Skylines, budget: int) -> Region:
    """Allocate an empty region that may spend that much work."""
    arc_count = len(arcs.sources)
    levels = int(skylines.kc.max(initial=0)) + 1 + _SPARE_LEVELS
    half_edges = _FIRST_HALF_EDGE + 2 * min(arc_count, budget // (2 * _WORK_PER_TRUSSNESS * levels))
    triangles = max(arc_count, min(_TRIANGLES_PER_ARC * arc_count, _MOST_TRIANGLES))
    return Region(
        graph=lazy_adjacency_of(arcs),
        skylines=skylines,
        trussness=_scattered_zeros(levels * half_edges, np.int16).reshape(levels, half_edges),
        moved=np.zeros(half_edges, np.bool_),
        half_edge_arcs=np.empty(half_edges, np.int32),
        arc_half_edges=_scattered_zeros(arc_count, np.int32),
        offset_half_edges=np.zeros(2 * arc_count, np.int32),
        triangle_ranges=np.zeros((half_edges // 2, 2), np.int64),
        triangles=np.empty((triangles, 2), np.uint32),
        state=np.array([budget, _FIRST_HALF_EDGE, 1, 1], np.int64),
    )


def _scattered_zeros(count: int, kind: type[np.integer]) -> np.ndarray:
    """Allocate zeros in small pages. Clearing NumPy's huge ones would be most of a small repair."""
    return np.frombuffer(
        mmap.mmap(-1, max(count, 1) * np.dtype(kind).itemsize, access=mmap.ACCESS_COPY), kind, count
    )


def with_more_levels(region: Region) -> Region:
    """Return the region with room for higher values of kc."""
    levels, half_edges = region.trussness.shape
    used = region.state[HALF_EDGES_USED]
    trussness = np.zeros((levels + levels // 4 + _SPARE_LEVELS, half_edges), np.int16)
    trussness[:levels, :used] = region.trussness[:, :used]
    return region._replace(trussness=trussness)


def half_edges_of(region: Region, positions: Int64s) -> Int64s:
    """Open the edges of these arcs, and return the arcs' half-edges."""
    arcs = Arcs(len(region.graph.marks), region.graph.sources, region.graph.targets)
    turned = Arcs(arcs.vertex_count, arcs.targets[positions], arcs.sources[positions])
    reverses = np.minimum(locate(arcs, turned), len(arcs.sources) - 1)
    reverses[(arcs.sources[reverses] != turned.sources) | (arcs.targets[reverses] != turned.targets)] = NO_ARC
    _open_all(region, positions.astype(np.int32), reverses.astype(np.int32))
    return region.arc_half_edges[positions].astype(np.int64)


def moved_skylines(region: Region) -> tuple[Int64s, Skylines]:
    """Return the arcs whose trussness was raised or lowered, in ascending order, and their skylines now."""
    half_edges = np.flatnonzero(region.moved[: region.state[HALF_EDGES_USED]])
    half_edges = half_edges[np.argsort(region.half_edge_arcs[half_edges])]
    trussness = region.trussness[:, half_edges].T
    owners, kc = np.nonzero(trussness[:, :-1] > trussness[:, 1:])
    starts = np.searchsorted(owners, np.arange(len(half_edges) + 1))
    skylines = Skylines(starts, kc.astype(np.int16), trussness[owners, kc] - np.int16(1))
    return region.half_edge_arcs[half_edges].astype(np.int64), skylines


def exhausted(region: Region) -> bool:
    """Test whether work or room ran out, which leaves the trussness meaningless."""
    return bool(region.state[WORK_LEFT] < 0)


@kernel
def _open_all(region: Region, arcs: Int32s, reverses: Int32s) -> None:
    """Give half-edges to the edge of each arc and its reverse."""
    for place in range(len(arcs)):
        _open(region, arcs[place], reverses[place])


@step
def _open(region: Region, forward: int, backward: int) -> int:
    """Open the edge of these two arcs, unless it is open, and return the half-edge of `forward`."""
    known = region.arc_half_edges[forward] if forward != NO_ARC else region.arc_half_edges[backward] ^ 1
    if known >= _FIRST_HALF_EDGE:
        return int(known)
    first = region.state[HALF_EDGES_USED]
    if first == len(region.half_edge_arcs):
        region.state[WORK_LEFT] = -1
        return NO_HALF_EDGE
    region.state[HALF_EDGES_USED] += 2
    region.state[WORK_LEFT] -= cost_model.PER_EDGE_OPENED
    for half_edge in range(first, first + 2):
        arc = region.half_edge_arcs[half_edge] = forward if half_edge == first else backward
        if arc != NO_ARC:
            region.arc_half_edges[arc] = half_edge
            kc = 0
            for point in range(region.skylines.starts[arc], region.skylines.starts[arc + 1]):
                while kc <= region.skylines.kc[point]:
                    region.trussness[kc, half_edge] = region.skylines.kf[point] + 1
                    kc += 1
    return int(first)


@step
def _list_triangles(region: Region, edge: int) -> None:
    """Find and keep the edge's triangles, opening the edges that lead to them."""
    graph, state = region.graph, region.state
    forward, backward = region.half_edge_arcs[2 * edge], region.half_edge_arcs[2 * edge + 1]
    u = graph.sources[forward] if forward != NO_ARC else graph.targets[backward]
    v = graph.targets[forward] if forward != NO_ARC else graph.sources[backward]
    count, offsets_read = intersect(graph, u, v)
    state[WORK_LEFT] -= (
        cost_model.PER_EDGE_LISTED
        + cost_model.PER_OFFSET_READ * offsets_read
        + cost_model.PER_TRIANGLE_LISTED * count
    )
    if state[_TRIANGLES_LISTED] - state[_TRIANGLES_FORGOTTEN] + count > len(region.triangles):
        state[_TRIANGLES_FORGOTTEN] = state[_TRIANGLES_LISTED]
    first = state[_TRIANGLES_LISTED] - state[_TRIANGLES_FORGOTTEN]
    triangles, offset_half_edges = region.triangles[first : first + count], region.offset_half_edges
    for end in range(2):
        offsets = graph.common[end]
        # The scattered reads get a loop without branches, so that they overlap.
        for triangle in range(count):
            triangles[triangle, end] = offset_half_edges[offsets[triangle]]
        for triangle in range(count):
            if triangles[triangle, end] == NO_HALF_EDGE:
                offset = offsets[triangle]
                half_edge = _open(region, graph.offset_arcs[offset, 0], graph.offset_arcs[offset, 1])
                triangles[triangle, end] = offset_half_edges[offset] = half_edge
    region.triangle_ranges[edge, 0] = state[_TRIANGLES_LISTED]
    state[_TRIANGLES_LISTED] += count
    region.triangle_ranges[edge, 1] = state[_TRIANGLES_LISTED]


@inlined
def is_listed(region: Region, half_edge: int) -> bool:
    """Test whether the half-edge's triangles are still kept."""
    return bool(region.triangle_ranges[half_edge >> 1, 0] >= region.state[_TRIANGLES_FORGOTTEN])


@inlined
def listed_triangles(region: Region, half_edge: int) -> UInt32s:
    """Return the half-edge's kept triangles, and charge the work of scanning them."""
    first = region.triangle_ranges[half_edge >> 1, 0] - region.state[_TRIANGLES_FORGOTTEN]
    count = region.triangle_ranges[half_edge >> 1, 1] - region.triangle_ranges[half_edge >> 1, 0]
    region.state[WORK_LEFT] -= cost_model.PER_SCAN + cost_model.PER_TRIANGLE_SCANNED * count
    return region.triangles[first : first + count]


@inlined
def triangles_of(region: Region, half_edge: int) -> UInt32s:
    """Return the half-edge's triangles, until the next call. Column `half_edge & 1` leaves its source."""
    if not is_listed(region, half_edge):
        _list_triangles(region, half_edge >> 1)
    return listed_triangles(region, half_edge)
