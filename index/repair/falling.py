"""Lowering the heights after arcs are removed.

The region's heights must be exact for the graph with those arcs. Afterwards they are exact without them.

Levels are visited from the top down. An arc that is still in a higher truss is safe, so only arcs that have the
level on their skyline can leave it, and only after losing a witness. The peel therefore starts at the removed
arcs and counts an arc's supports when it first loses one. Every arc that it never reaches has all its old
witnesses, so what remains is a truss, and nothing was dropped that could have stayed.
"""

import numpy as np

from condtruss.index.arrays import Int32s
from condtruss.index.compiler import kernel
from condtruss.index.repair.region import WORK_LEFT, Region, exhausted, wedges_of
from condtruss.index.repair.supports import (
    Supports,
    count_supports,
    find_dependants,
    is_short,
    loses,
    stamp_of,
    supports_for,
)


def lower_heights(region: Region, removed: Int32s) -> None:
    """Take the removed slots out of every truss, with all that depended on them."""
    supports = supports_for(len(region.moved), len(region.graph.marks))
    for kc in reversed(range(len(region.heights) - 1)):
        present = removed[region.heights[kc, removed] > 0]
        if len(present) and not exhausted(region):
            _lower_cycle_level(region, supports, present, kc, int(region.heights[kc, present].max()))


@kernel
def _lower_cycle_level(region: Region, supports: Supports, removed: Int32s, kc: int, top: int) -> None:
    heights, above = region.heights[kc], region.heights[kc + 1]
    for kf in range(top - 1, -1, -1):
        stamp, doomed = stamp_of(kc, kf), 0
        for slot in removed:
            if heights[slot] > kf:
                supports.stamps[slot], supports.spare[slot, 0] = stamp, -1
                supports.doomed[doomed] = slot
                doomed += 1
        while doomed and region.state[WORK_LEFT] >= 0:
            doomed -= 1
            gone = np.int64(supports.doomed[doomed])
            heights[gone], region.moved[gone] = kf, True
            wedges, reverse_stays = wedges_of(region, gone), heights[gone ^ 1] > kf
            for place in range(
                find_dependants(wedges, gone & 1, reverse_stays, heights, kf, supports.dependants)
            ):
                slot = supports.dependants[place] >> 2
                if supports.stamps[slot] == stamp:
                    falls = loses(supports, slot, supports.dependants[place])
                elif above[slot] <= kf and region.state[WORK_LEFT] >= 0:
                    cycles, flows = count_supports(wedges_of(region, slot), slot & 1, heights, kf)
                    supports.stamps[slot] = stamp
                    supports.spare[slot, 0], supports.spare[slot, 1] = cycles - kc, flows - kf
                    falls = is_short(supports, slot)
                else:
                    continue
                if falls:
                    supports.doomed[doomed] = slot
                    doomed += 1
