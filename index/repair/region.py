"""The part of the graph that a repair has touched, numbered densely so that it stays in the cache.

Two adjacent vertices get two slots when first touched, one per direction: `slot ^ 1` is the reverse of `slot`,
and may hold no arc. A slot's staircase is spread out as heights, one more than its entries, so the slot is in
the (kc, kf)-truss exactly if `heights[kc, slot] > kf`. A wedge of the pair u, v is the slots u→w and v→w of a
common neighbour w. Wedges are listed on demand and then serve every level.

Arrays are sized for the worst case, but the system backs only the pages that get written.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.arrays import Arcs, Flags, Int16s, Int32s, Int64s, Skylines
from condtruss.index.compiler import inlined, kernel
from condtruss.index.repair.adjacency import NO_ARC, Adjacency, adjacency_of, find_link, intersect

WORK_LEFT, SLOTS_USED, _WEDGES_USED, _WEDGES_FORGOTTEN = range(4)
_WEDGES_PER_ARC = 16
# Slots 0 and 1 stay empty, so that zeroed memory means "no slot yet".
_FIRST_SLOT = 2


class Region(NamedTuple):
    graph: Adjacency
    skylines: Skylines
    heights: Int16s  # per cycle level and slot; the last level is all zeros
    moved: Flags  # per slot: whether a height was written
    slot_arcs: Int32s  # per slot: its arc, or NO_ARC
    arc_slots: Int32s  # per arc; 0 if it has none yet
    link_slots: Int32s  # the same per link, which saves a scattered read
    wedge_ranges: Int64s  # per pair, among all wedges ever listed
    wedges: Int32s
    state: Int64s


def region_of(arcs: Arcs, skylines: Skylines, *, levels: int, slots: int, work: int) -> Region:
    """An empty region with room for that many slots, which may spend that much work."""
    arc_count, slots = len(arcs.sources), slots + _FIRST_SLOT
    return Region(
        graph=adjacency_of(arcs),
        skylines=skylines,
        heights=np.zeros((levels + 1, slots), np.int16),
        moved=np.zeros(slots, np.bool_),
        slot_arcs=np.empty(slots, np.int32),
        arc_slots=np.zeros(arc_count, np.int32),
        link_slots=np.zeros(2 * arc_count, np.int32),
        wedge_ranges=np.zeros((slots // 2, 2), np.int64),
        wedges=np.empty((_WEDGES_PER_ARC * arc_count, 2), np.uint32),
        state=np.array([work, _FIRST_SLOT, 1, 1], np.int64),
    )


def with_more_levels(region: Region) -> Region:
    levels, slots = region.heights.shape
    used = region.state[SLOTS_USED]
    heights = np.zeros((levels + levels // 4 + 4, slots), np.int16)
    heights[:levels, :used] = region.heights[:, :used]
    return region._replace(heights=heights)


def exhausted(region: Region) -> bool:
    """Whether work or room ran out, which leaves the heights meaningless."""
    return bool(region.state[WORK_LEFT] < 0)


def slots_of(region: Region, positions: Int64s) -> Int32s:
    _touch_arcs(region, positions)
    return region.arc_slots[positions]


def moved_skylines(region: Region) -> tuple[Int64s, Skylines]:
    """The arcs whose heights were written, in ascending order, and their skylines now."""
    slots = np.flatnonzero(region.moved[: region.state[SLOTS_USED]])
    slots = slots[np.argsort(region.slot_arcs[slots])]
    heights = region.heights[:, slots].T
    owners, kc = np.nonzero(heights[:, :-1] > heights[:, 1:])
    starts = np.searchsorted(owners, np.arange(len(slots) + 1))
    skylines = Skylines(starts, kc.astype(np.int16), heights[owners, kc] - np.int16(1))
    return region.slot_arcs[slots].astype(np.int64), skylines


@inlined
def _slot_of(region: Region, link: int) -> int:
    """The slot that leads along a link. The caller has made sure of room for a new pair."""
    forward, backward = region.graph.link_arcs[link, 0], region.graph.link_arcs[link, 1]
    slot = region.arc_slots[forward] if forward != NO_ARC else region.arc_slots[backward] ^ 1
    if slot < _FIRST_SLOT:
        slot = region.state[SLOTS_USED]
        region.state[SLOTS_USED] += 2
        region.state[WORK_LEFT] -= 100
        for side in range(2):
            arc = region.slot_arcs[slot + side] = region.graph.link_arcs[link, side]
            if arc != NO_ARC:
                region.arc_slots[arc] = slot + side
                kc = 0
                for point in range(region.skylines.starts[arc], region.skylines.starts[arc + 1]):
                    while kc <= region.skylines.kc[point]:
                        region.heights[kc, slot + side] = region.skylines.kf[point] + 1
                        kc += 1
    region.link_slots[link] = slot
    return int(slot)


@kernel
def _touch_arcs(region: Region, positions: Int64s) -> None:
    for arc in positions:
        u, v = np.int64(region.graph.sources[arc]), np.int64(region.graph.targets[arc])
        _slot_of(region, find_link(region.graph, u, v))


@kernel
def _list_wedges(region: Region, pair: int) -> None:
    graph, state = region.graph, region.state
    forward, backward = region.slot_arcs[2 * pair], region.slot_arcs[2 * pair + 1]
    u = graph.sources[forward] if forward != NO_ARC else graph.targets[backward]
    v = graph.targets[forward] if forward != NO_ARC else graph.sources[backward]
    count, steps = intersect(graph, np.int64(u), np.int64(v))
    state[WORK_LEFT] -= steps + 4 * count + 100
    if state[SLOTS_USED] + 4 * count > len(region.slot_arcs):
        state[WORK_LEFT], count = -1, 0
    if state[_WEDGES_USED] - state[_WEDGES_FORGOTTEN] + count > len(region.wedges):
        state[_WEDGES_FORGOTTEN] = state[_WEDGES_USED]
    first = state[_WEDGES_USED] - state[_WEDGES_FORGOTTEN]
    for wedge in range(count):
        for side in range(2):
            link = graph.common[wedge, side]
            region.wedges[first + wedge, side] = region.link_slots[link] or _slot_of(region, link)
    region.wedge_ranges[pair, 0] = state[_WEDGES_USED]
    state[_WEDGES_USED] += count
    region.wedge_ranges[pair, 1] = state[_WEDGES_USED]


@inlined
def wedges_of(region: Region, slot: int) -> Int32s:
    """The wedges of the slot's pair, until the next call. Column `slot & 1` starts at the slot's source."""
    pair = slot >> 1
    if region.wedge_ranges[pair, 0] < region.state[_WEDGES_FORGOTTEN]:
        _list_wedges(region, pair)
    first = region.wedge_ranges[pair, 0] - region.state[_WEDGES_FORGOTTEN]
    count = region.wedge_ranges[pair, 1] - region.wedge_ranges[pair, 0]
    region.state[WORK_LEFT] -= 3 * count + 20
    return region.wedges[first : first + count]
