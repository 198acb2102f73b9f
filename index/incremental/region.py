"""The part of the graph that a repair has touched, numbered densely so that it stays in the cache.

A pair of adjacent vertices is opened with two darts, one per direction: `dart ^ 1` is the reverse of `dart`,
and one of the two may hold no arc. A dart's staircase is spread out as heights, one more than its entries, so
the dart is in the (kc, kf)-truss exactly if `heights[kc, dart] > kf`. A corner w of the pair u, v is kept
as the darts u→w and v→w. Corners are listed on demand and then serve every level, until their array fills up.

Arrays are sized for the worst case, but the system backs only the pages that get written.
"""

import mmap
from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.incremental import cost_model
from condtruss.index.incremental.common_neighbours import NO_ARC, LazyRows, intersect, lazy_rows_of
from condtruss.index.incremental.splice import locate
from condtruss.runtime.arrays import Flags, Int16s, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, step, uncounted_kernel

WORK_LEFT, DARTS_USED, _CORNERS_LISTED, _CORNERS_FORGOTTEN = range(4)
# Darts 0 and 1 stay empty, so that zeroed memory means "no dart yet".
NO_DART, _FIRST_DART = 0, 2
_CORNERS_PER_ARC = 32
_MOST_CORNERS = 2**28
_SPARE_LEVELS = 4
# Bounds the memory for heights by the budget, however many levels there are.
_WORK_PER_HEIGHT = 4


class Region(NamedTuple):
    graph: LazyRows
    skylines: Skylines
    heights: Int16s  # per cycle level and dart; the last level is all zeros
    moved: Flags  # per dart: whether a height was raised or lowered
    dart_arcs: Int32s  # per dart: its arc, or NO_ARC
    arc_darts: Int32s  # per arc: its dart, or NO_DART
    slot_darts: Int32s  # the same per slot, which saves a scattered read
    corner_ranges: Int64s  # per pair: first and last + 1 among all corners ever listed
    corners: UInt32s  # per corner since the array last filled up: a dart from each end
    state: Int64s


def region_of(arcs: Arcs, skylines: Skylines, budget: int) -> Region:
    """An empty region that may spend that much work."""
    arc_count = len(arcs.sources)
    levels = int(skylines.kc.max(initial=0)) + 1 + _SPARE_LEVELS
    darts = _FIRST_DART + 2 * min(arc_count, budget // (2 * _WORK_PER_HEIGHT * levels))
    corners = max(arc_count, min(_CORNERS_PER_ARC * arc_count, _MOST_CORNERS))
    return Region(
        graph=lazy_rows_of(arcs),
        skylines=skylines,
        heights=_scattered_zeros(levels * darts, np.int16).reshape(levels, darts),
        moved=np.zeros(darts, np.bool_),
        dart_arcs=np.empty(darts, np.int32),
        arc_darts=_scattered_zeros(arc_count, np.int32),
        slot_darts=np.zeros(2 * arc_count, np.int32),
        corner_ranges=np.zeros((darts // 2, 2), np.int64),
        corners=np.empty((corners, 2), np.uint32),
        state=np.array([budget, _FIRST_DART, 1, 1], np.int64),
    )


def _scattered_zeros(count: int, kind: type[np.integer]) -> np.ndarray:
    """Zeros in small pages. NumPy asks for huge ones, and clearing those would be most of a small repair."""
    return np.frombuffer(
        mmap.mmap(-1, max(count, 1) * np.dtype(kind).itemsize, access=mmap.ACCESS_COPY), kind, count
    )


def with_more_levels(region: Region) -> Region:
    levels, darts = region.heights.shape
    used = region.state[DARTS_USED]
    heights = np.zeros((levels + levels // 4 + _SPARE_LEVELS, darts), np.int16)
    heights[:levels, :used] = region.heights[:, :used]
    return region._replace(heights=heights)


def darts_of(region: Region, positions: Int64s) -> Int64s:
    """Open the pairs of these arcs, and return the arcs' darts."""
    arcs = Arcs(len(region.graph.marks), region.graph.sources, region.graph.targets)
    turned = Arcs(arcs.vertex_count, arcs.targets[positions], arcs.sources[positions])
    reverses = np.minimum(locate(arcs, turned), len(arcs.sources) - 1)
    reverses[(arcs.sources[reverses] != turned.sources) | (arcs.targets[reverses] != turned.targets)] = NO_ARC
    _open_all(region, positions.astype(np.int32), reverses.astype(np.int32))
    return region.arc_darts[positions].astype(np.int64)


def moved_skylines(region: Region) -> tuple[Int64s, Skylines]:
    """The arcs whose heights were raised or lowered, in ascending order, and their skylines now."""
    darts = np.flatnonzero(region.moved[: region.state[DARTS_USED]])
    darts = darts[np.argsort(region.dart_arcs[darts])]
    heights = region.heights[:, darts].T
    owners, kc = np.nonzero(heights[:, :-1] > heights[:, 1:])
    starts = np.searchsorted(owners, np.arange(len(darts) + 1))
    skylines = Skylines(starts, kc.astype(np.int16), heights[owners, kc] - np.int16(1))
    return region.dart_arcs[darts].astype(np.int64), skylines


def exhausted(region: Region) -> bool:
    """Whether work or room ran out, which leaves the heights meaningless."""
    return bool(region.state[WORK_LEFT] < 0)


@uncounted_kernel
def _open_all(region: Region, arcs: Int32s, reverses: Int32s) -> None:
    """Give darts to the pair of each arc and its reverse."""
    for place in range(len(arcs)):
        _open(region, arcs[place], reverses[place])


@step
def _open(region: Region, forward: int, backward: int) -> int:
    """Give the pair of these two arcs its darts and heights, unless it has them. Return `forward`'s dart."""
    known = region.arc_darts[forward] if forward != NO_ARC else region.arc_darts[backward] ^ 1
    if known >= _FIRST_DART:
        return int(known)
    first = region.state[DARTS_USED]
    if first == len(region.dart_arcs):
        region.state[WORK_LEFT] = -1
        return NO_DART
    region.state[DARTS_USED] += 2
    region.state[WORK_LEFT] -= cost_model.PER_PAIR_OPENED
    for dart in range(first, first + 2):
        arc = region.dart_arcs[dart] = forward if dart == first else backward
        if arc != NO_ARC:
            region.arc_darts[arc] = dart
            kc = 0
            for point in range(region.skylines.starts[arc], region.skylines.starts[arc + 1]):
                while kc <= region.skylines.kc[point]:
                    region.heights[kc, dart] = region.skylines.kf[point] + 1
                    kc += 1
    return int(first)


@step
def _list_corners(region: Region, pair: int) -> None:
    """Find and keep the pair's corners, opening the pairs that lead to them."""
    graph, state = region.graph, region.state
    forward, backward = region.dart_arcs[2 * pair], region.dart_arcs[2 * pair + 1]
    u = graph.sources[forward] if forward != NO_ARC else graph.targets[backward]
    v = graph.targets[forward] if forward != NO_ARC else graph.sources[backward]
    count, slots_read = intersect(graph, u, v)
    state[WORK_LEFT] -= (
        cost_model.PER_PAIR_LISTED
        + cost_model.PER_SLOT_READ * slots_read
        + cost_model.PER_CORNER_LISTED * count
    )
    if state[_CORNERS_LISTED] - state[_CORNERS_FORGOTTEN] + count > len(region.corners):
        state[_CORNERS_FORGOTTEN] = state[_CORNERS_LISTED]
    first = state[_CORNERS_LISTED] - state[_CORNERS_FORGOTTEN]
    corners, slot_darts = region.corners[first : first + count], region.slot_darts
    for end in range(2):
        slots = graph.common[end]
        # The scattered reads get a loop without branches, so that they overlap.
        for corner in range(count):
            corners[corner, end] = slot_darts[slots[corner]]
        for corner in range(count):
            if corners[corner, end] == NO_DART:
                slot = slots[corner]
                dart = _open(region, graph.slot_arcs[slot, 0], graph.slot_arcs[slot, 1])
                corners[corner, end] = slot_darts[slot] = dart
    region.corner_ranges[pair, 0] = state[_CORNERS_LISTED]
    state[_CORNERS_LISTED] += count
    region.corner_ranges[pair, 1] = state[_CORNERS_LISTED]


@inlined
def is_listed(region: Region, dart: int) -> bool:
    """Whether the corners of the dart's pair are still kept."""
    return bool(region.corner_ranges[dart >> 1, 0] >= region.state[_CORNERS_FORGOTTEN])


@inlined
def listed_corners(region: Region, dart: int) -> UInt32s:
    """Return the kept corners of the dart's pair, and charge the work of scanning them."""
    first = region.corner_ranges[dart >> 1, 0] - region.state[_CORNERS_FORGOTTEN]
    count = region.corner_ranges[dart >> 1, 1] - region.corner_ranges[dart >> 1, 0]
    region.state[WORK_LEFT] -= cost_model.PER_SCAN + cost_model.PER_CORNER_SCANNED * count
    return region.corners[first : first + count]


@inlined
def corners_of(region: Region, dart: int) -> UInt32s:
    """The corners of the dart's pair, until the next call. Column `dart & 1` leaves from its source."""
    if not is_listed(region, dart):
        _list_corners(region, dart >> 1)
    return listed_corners(region, dart)
