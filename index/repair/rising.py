"""Raising the heights after arcs are added."""

import numpy as np

from condtruss.index.arrays import Int16s, Int32s
from condtruss.index.compiler import inlined, kernel
from condtruss.index.repair.region import (
    SLOTS_USED,
    WORK_LEFT,
    Region,
    exhausted,
    wedges_of,
    with_more_levels,
)
from condtruss.index.repair.supports import (
    Supports,
    count_supports,
    find_dependants,
    is_short,
    loses,
    stamp_of,
    supports_for,
)


def raise_heights(region: Region, added: Int32s) -> Region:
    slots = len(region.moved)
    supports = supports_for(slots, len(region.graph.marks))
    bounds, reached = np.empty(slots, np.int16), np.empty(slots, np.int32)
    region.heights[0, added], region.moved[added] = 1, True
    kc = 0
    while len(added) and not exhausted(region):
        if kc + 1 == len(region.heights):
            region = with_more_levels(region)
        _raise_cycle_level(region, supports, bounds, reached, added, kc)
        added = added[region.heights[kc, added] > 0]
        kc += 1
    return region


@inlined
def _bound(region: Region, kc: int, slot: int) -> int:
    height = region.heights[kc, slot]
    return min(height + 1, region.heights[kc - 1, slot]) if kc else height + (height > 0)


@kernel
def _bounded_wedges(region: Region, bounds: Int16s, kc: int, slot: int) -> Int32s:
    known = region.state[SLOTS_USED]
    wedges = wedges_of(region, slot)
    for new in range(known, region.state[SLOTS_USED]):
        bounds[new] = _bound(region, kc, new)
    return wedges


@kernel
def _raise_cycle_level(
    region: Region, supports: Supports, bounds: Int16s, reached: Int32s, added: Int32s, kc: int
) -> None:
    heights = region.heights[kc]
    for slot in range(region.state[SLOTS_USED]):
        bounds[slot] = _bound(region, kc, slot)
    kf = np.int64(kc == 0)
    while True:
        stamp, count, expanded = stamp_of(kc, kf), 0, 0
        for slot in added:
            if bounds[slot] > kf and heights[slot] == kf:
                count = _admit(region, supports, bounds, reached, count, np.int64(slot), kc, kf)
        if not count:
            return
        while expanded < count and region.state[WORK_LEFT] >= 0:
            origin = np.int64(reached[expanded])
            expanded += 1
            if bounds[origin] <= kf:
                continue
            wedges = _bounded_wedges(region, bounds, kc, origin)
            first = count
            for place in range(find_dependants(wedges, origin & 1, False, bounds, kf, supports.dependants)):
                slot = supports.dependants[place] >> 2
                if heights[slot] == kf and supports.stamps[slot] != stamp:
                    reached[count] = slot
                    count += 1
            last, count = count, first
            for place in range(first, last):
                if bounds[origin] <= kf or region.state[WORK_LEFT] < 0:
                    break
                count = _admit(region, supports, bounds, reached, count, np.int64(reached[place]), kc, kf)
        for slot in reached[:count]:
            if bounds[slot] > kf:
                heights[slot], region.moved[slot] = kf + 1, True
                bounds[slot] = _bound(region, kc, slot)
        kf += 1


@kernel
def _admit(
    region: Region,
    supports: Supports,
    bounds: Int16s,
    reached: Int32s,
    count: int,
    slot: int,
    kc: int,
    kf: int,
) -> int:
    stamp = stamp_of(kc, kf)
    cycles, flows = count_supports(_bounded_wedges(region, bounds, kc, slot), slot & 1, bounds, kf)
    supports.stamps[slot] = stamp
    supports.spare[slot, 0], supports.spare[slot, 1] = cycles - kc, flows - kf
    if not is_short(supports, slot):
        reached[count] = slot
        return count + 1
    supports.doomed[0], doomed = slot, 1
    while doomed:
        doomed -= 1
        gone = np.int64(supports.doomed[doomed])
        bounds[gone] = kf
        wedges, reverse_stays = _bounded_wedges(region, bounds, kc, gone), bounds[gone ^ 1] > kf
        for place in range(find_dependants(wedges, gone & 1, reverse_stays, bounds, kf, supports.dependants)):
            slot = supports.dependants[place] >> 2
            if supports.stamps[slot] == stamp and loses(supports, slot, supports.dependants[place]):
                supports.doomed[doomed] = slot
                doomed += 1
    return count
