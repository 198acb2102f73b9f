"""Lowering the heights after arcs are removed.

The region's heights must be exact for the graph with those arcs. Afterwards they are exact without them.

Levels are visited from the top down. An arc that is still in a higher truss is safe, so only arcs that have
the level on their skyline can leave it, and only after losing a witness. The peel therefore starts at the
removed arcs and counts an arc's supports when it first loses one. An arc that it never reaches has all its
old witnesses, so what remains is a truss; and as in any peel, nothing was dropped that could have stayed.
"""

from condtruss.index.arrays import Int64s
from condtruss.index.compiler import kernel
from condtruss.index.repair.region import WORK_LEFT, Region, exhausted, slots_of, wedges_of
from condtruss.index.repair.supports import (
    Supports,
    count_is_short,
    find_dependants,
    loss_makes_short,
    stamp_of,
    supports_for,
)


def lower_heights(region: Region, positions: Int64s) -> None:
    """Take the arcs at these positions out of every truss, with all that cannot stay without them."""
    removed, supports = slots_of(region, positions), supports_for(region)
    for kc in reversed(range(len(region.heights) - 1)):
        present = removed[region.heights[kc, removed] > 0]
        if len(present) and not exhausted(region):
            _lower_cycle_level(region, supports, present, kc, int(region.heights[kc, present].max()))


@kernel
def _lower_cycle_level(region: Region, supports: Supports, removed: Int64s, kc: int, top: int) -> None:
    heights, above, state = region.heights[kc], region.heights[kc + 1], region.state
    stamps, spare, doomed, dependants, losses = supports
    for kf in range(top - 1, -1, -1):
        stamp, waiting = stamp_of(kc, kf), 0
        for seed in removed:
            if heights[seed] > kf:
                stamps[seed], spare[seed, 0], spare[seed, 1] = stamp, -1, -1
                doomed[waiting] = seed
                waiting += 1
        while waiting and state[WORK_LEFT] >= 0:
            waiting -= 1
            gone = doomed[waiting]
            heights[gone], region.moved[gone] = kf, True
            wedges = wedges_of(region, gone)
            for place in range(
                find_dependants(supports, gone, heights[gone ^ 1] > kf, wedges, heights, kc, kf)
            ):
                slot = dependants[place]
                if stamps[slot] == stamp:
                    falls = loss_makes_short(spare, slot, losses[place])
                elif above[slot] <= kf and state[WORK_LEFT] >= 0:
                    falls = count_is_short(supports, slot, wedges_of(region, slot), heights, kc, kf)
                else:
                    continue
                if falls:
                    doomed[waiting] = slot
                    waiting += 1
