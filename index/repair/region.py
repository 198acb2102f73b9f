"""The part of the graph that a repair has touched, numbered densely so that it stays in the cache.

A pair of adjacent vertices is opened with two slots, one per direction: `slot ^ 1` is the reverse of `slot`,
and one of the two may hold no arc. A slot's staircase is spread out as heights, one more than its entries, so
the slot is in the (kc, kf)-truss exactly if `heights[kc, slot] > kf`. A wedge of the pair u, v is the slots
u→w and v→w of a common neighbour w. Wedges are listed on demand and then serve every level, until their array
fills up.

Arrays are sized for the worst case, but the system backs only the pages that get written.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.repair import work
from condtruss.index.repair.common_neighbours import NO_ARC, Adjacency, adjacency_of, intersect
from condtruss.index.repair.splice import locate
from condtruss.runtime.arrays import Flags, Int16s, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, step, uncounted_kernel

WORK_LEFT, SLOTS_USED, _WEDGES_LISTED, _WEDGES_FORGOTTEN = range(4)
# Slots 0 and 1 stay empty, so that zeroed memory means "no slot yet".
NO_SLOT, _FIRST_SLOT = 0, 2
_WEDGES_PER_ARC = 32
_MOST_WEDGES = 2**28
_SPARE_LEVELS = 4
# Bounds the memory for heights by the budget, however many levels there are.
_WORK_PER_HEIGHT = 4


class Region(NamedTuple):
    graph: Adjacency
    skylines: Skylines
    heights: Int16s  # per cycle level and slot; the last level is all zeros
    moved: Flags  # per slot: whether a height was raised or lowered
    slot_arcs: Int32s  # per slot: its arc, or NO_ARC
    arc_slots: Int32s  # per arc: its slot, or NO_SLOT
    link_slots: Int32s  # the same per link, which saves a scattered read
    wedge_ranges: Int64s  # per pair: first and last + 1 among all wedges ever listed
    wedges: UInt32s  # per wedge since the array last filled up: a slot from each end
    state: Int64s


def region_of(arcs: Arcs, skylines: Skylines, budget: int) -> Region:
    """An empty region that may spend that much work."""
    arc_count = len(arcs.sources)
    levels = int(skylines.kc.max(initial=0)) + 1 + _SPARE_LEVELS
    slots = _FIRST_SLOT + 2 * min(arc_count, budget // (2 * _WORK_PER_HEIGHT * levels))
    wedges = max(arc_count, min(_WEDGES_PER_ARC * arc_count, _MOST_WEDGES))
    return Region(
        graph=adjacency_of(arcs),
        skylines=skylines,
        heights=np.zeros((levels, slots), np.int16),
        moved=np.zeros(slots, np.bool_),
        slot_arcs=np.empty(slots, np.int32),
        arc_slots=np.zeros(arc_count, np.int32),
        link_slots=np.zeros(2 * arc_count, np.int32),
        wedge_ranges=np.zeros((slots // 2, 2), np.int64),
        wedges=np.empty((wedges, 2), np.uint32),
        state=np.array([budget, _FIRST_SLOT, 1, 1], np.int64),
    )


def with_more_levels(region: Region) -> Region:
    levels, slots = region.heights.shape
    used = region.state[SLOTS_USED]
    heights = np.zeros((levels + levels // 4 + _SPARE_LEVELS, slots), np.int16)
    heights[:levels, :used] = region.heights[:, :used]
    return region._replace(heights=heights)


def slots_of(region: Region, positions: Int64s) -> Int64s:
    """Open the pairs of these arcs, and return the arcs' slots."""
    arcs = Arcs(len(region.graph.marks), region.graph.sources, region.graph.targets)
    turned = Arcs(arcs.vertex_count, arcs.targets[positions], arcs.sources[positions])
    reverses = np.minimum(locate(arcs, turned), len(arcs.sources) - 1)
    reverses[(arcs.sources[reverses] != turned.sources) | (arcs.targets[reverses] != turned.targets)] = NO_ARC
    _open_all(region, positions.astype(np.int32), reverses.astype(np.int32))
    return region.arc_slots[positions].astype(np.int64)


def moved_skylines(region: Region) -> tuple[Int64s, Skylines]:
    """The arcs whose heights were raised or lowered, in ascending order, and their skylines now."""
    slots = np.flatnonzero(region.moved[: region.state[SLOTS_USED]])
    slots = slots[np.argsort(region.slot_arcs[slots])]
    heights = region.heights[:, slots].T
    owners, kc = np.nonzero(heights[:, :-1] > heights[:, 1:])
    starts = np.searchsorted(owners, np.arange(len(slots) + 1))
    skylines = Skylines(starts, kc.astype(np.int16), heights[owners, kc] - np.int16(1))
    return region.slot_arcs[slots].astype(np.int64), skylines


def exhausted(region: Region) -> bool:
    """Whether work or room ran out, which leaves the heights meaningless."""
    return bool(region.state[WORK_LEFT] < 0)


@uncounted_kernel
def _open_all(region: Region, arcs: Int32s, reverses: Int32s) -> None:
    for place in range(len(arcs)):
        _open(region, arcs[place], reverses[place])


@step
def _open(region: Region, forward: int, backward: int) -> int:
    """The slot in the direction of `forward`, given the arcs of a pair."""
    known = region.arc_slots[forward] if forward != NO_ARC else region.arc_slots[backward] ^ 1
    if known >= _FIRST_SLOT:
        return int(known)
    first = region.state[SLOTS_USED]
    if first == len(region.slot_arcs):
        region.state[WORK_LEFT] = -1
        return NO_SLOT
    region.state[SLOTS_USED] += 2
    region.state[WORK_LEFT] -= work.PER_PAIR_OPENED
    for slot in range(first, first + 2):
        arc = region.slot_arcs[slot] = forward if slot == first else backward
        if arc != NO_ARC:
            region.arc_slots[arc] = slot
            kc = 0
            for point in range(region.skylines.starts[arc], region.skylines.starts[arc + 1]):
                while kc <= region.skylines.kc[point]:
                    region.heights[kc, slot] = region.skylines.kf[point] + 1
                    kc += 1
    return int(first)


@step
def _list_wedges(region: Region, pair: int) -> None:
    graph, state = region.graph, region.state
    forward, backward = region.slot_arcs[2 * pair], region.slot_arcs[2 * pair + 1]
    u = graph.sources[forward] if forward != NO_ARC else graph.targets[backward]
    v = graph.targets[forward] if forward != NO_ARC else graph.sources[backward]
    count, links_read = intersect(graph, u, v)
    state[WORK_LEFT] -= work.PER_PAIR_LISTED + work.PER_LINK_READ * links_read + work.PER_WEDGE_LISTED * count
    if state[_WEDGES_LISTED] - state[_WEDGES_FORGOTTEN] + count > len(region.wedges):
        state[_WEDGES_FORGOTTEN] = state[_WEDGES_LISTED]
    first = state[_WEDGES_LISTED] - state[_WEDGES_FORGOTTEN]
    wedges, link_slots = region.wedges[first : first + count], region.link_slots
    for side in range(2):
        links = graph.common[side]
        # The scattered reads get a loop without branches, so that they overlap.
        for wedge in range(count):
            wedges[wedge, side] = link_slots[links[wedge]]
        for wedge in range(count):
            if wedges[wedge, side] == NO_SLOT:
                link = links[wedge]
                slot = _open(region, graph.link_arcs[link, 0], graph.link_arcs[link, 1])
                wedges[wedge, side] = link_slots[link] = slot
    region.wedge_ranges[pair, 0] = state[_WEDGES_LISTED]
    state[_WEDGES_LISTED] += count
    region.wedge_ranges[pair, 1] = state[_WEDGES_LISTED]


@inlined
def is_listed(region: Region, slot: int) -> bool:
    return bool(region.wedge_ranges[slot >> 1, 0] >= region.state[_WEDGES_FORGOTTEN])


@inlined
def listed_wedges(region: Region, slot: int) -> UInt32s:
    first = region.wedge_ranges[slot >> 1, 0] - region.state[_WEDGES_FORGOTTEN]
    count = region.wedge_ranges[slot >> 1, 1] - region.wedge_ranges[slot >> 1, 0]
    region.state[WORK_LEFT] -= work.PER_SCAN + work.PER_WEDGE_SCANNED * count
    return region.wedges[first : first + count]


@inlined
def wedges_of(region: Region, slot: int) -> UInt32s:
    """The wedges of the slot's pair, until the next call. Column `slot & 1` leaves from the slot's source."""
    if not is_listed(region, slot):
        _list_wedges(region, slot >> 1)
    return listed_wedges(region, slot)
