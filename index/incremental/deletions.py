"""Lowering the heights after arcs are removed.

The region's heights must be exact for the graph with those arcs. Afterwards they are exact without them.

Levels are visited from the top down. An arc that is still in a higher truss is safe, so only arcs that have
the level on their skyline can leave it, and only after losing a corner. The peel therefore starts at the
removed arcs and counts an arc's supports when it first loses one. An arc that it never reaches has all its
old corners, so what remains is a truss; and as in any peel, nothing was dropped that could have stayed.
"""

from condtruss.index.incremental.region import WORK_LEFT, Region, corners_of, darts_of, exhausted
from condtruss.index.incremental.runs import NO_STAMP, flat_run, quiet_run
from condtruss.index.incremental.supports import (
    SupportCounts,
    count_is_short,
    find_dependants,
    loss_makes_short,
    stamp_of,
    supports_for,
)
from condtruss.runtime.arrays import Int64s
from condtruss.runtime.compiler import inlined, step, uncounted_kernel


def lower_heights(region: Region, positions: Int64s) -> None:
    """Take the arcs at these positions out of every truss, with all that cannot stay without them."""
    removed, supports = darts_of(region, positions), supports_for(region)
    for kc in reversed(range(len(region.heights) - 1)):
        present = removed[region.heights[kc, removed] > 0]
        if len(present) and not exhausted(region):
            _lower_cycle_level(region, supports, present, kc, int(region.heights[kc, present].max()))


@uncounted_kernel
def _lower_cycle_level(region: Region, supports: SupportCounts, removed: Int64s, kc: int, top: int) -> None:
    """Take the removed darts out of the trusses at kc, from kf = top - 1 down, and peel after them."""
    heights, doomed = region.heights[kc], supports.doomed
    for kf in range(top - 1, -1, -1):
        seeds = 0
        for seed in removed:
            doomed[seeds] = seed
            seeds += heights[seed] > kf
        fallen = _peel(region, supports, seeds, kc, kf)
        if region.state[WORK_LEFT] < 0:
            return
        _fall_further(region, supports, doomed[seeds:fallen], kc, kf)
        # A removed arc skips the flow levels at which nothing new is around it.
        for place in range(seeds):
            alone = doomed[place : place + 1]
            heights[alone[0]] -= quiet_run(region, alone, supports.stamps, NO_STAMP, (kc, kf), (kc, 0))


@inlined
def _peel(region: Region, supports: SupportCounts, seeds: int, kc: int, kf: int) -> int:
    """Take the first doomed darts out of the level's truss, queue those that follow, and count them all."""
    heights, above, stamp = region.heights[kc], region.heights[kc + 1], stamp_of(kc, kf)
    stamps, spare, doomed, dependants, losses = supports
    for seed in doomed[:seeds]:
        stamps[seed], spare[seed, 0], spare[seed, 1] = stamp, -1, -1
    fallen, queued = 0, seeds
    while fallen < queued and region.state[WORK_LEFT] >= 0:
        gone = doomed[fallen]
        fallen += 1
        heights[gone], region.moved[gone] = kf, True
        corners, reverse_stays = corners_of(region, gone), heights[gone ^ 1] > kf
        for place in range(find_dependants(supports, gone, reverse_stays, corners, heights, kc, kf)):
            dart = dependants[place]
            if stamps[dart] == stamp:
                falls = loss_makes_short(spare, dart, losses[place])
            elif above[dart] <= kf and region.state[WORK_LEFT] >= 0:
                falls = count_is_short(supports, dart, corners_of(region, dart), heights, kc, kf)
            else:
                continue
            if falls:
                doomed[queued] = dart
                queued += 1
    return fallen


@step
def _fall_further(region: Region, supports: SupportCounts, group: Int64s, kc: int, kf: int) -> None:
    """Lower a group that has just fallen through the next levels too, where a peel would do the same.

    A group that all lacked flow support lacks it at lower kc too, and likewise with the kinds swapped.
    """
    lowest_kc = lowest_kf = 0
    for dart in group:
        lowest_kc = (
            flat_run(region.heights, dart, kc, lowest_kc, kf + 1) if supports.spare[dart, 1] < 0 else kc
        )
        lowest_kf = lowest_kf if supports.spare[dart, 0] < 0 else kf
    row = quiet_run(region, group, supports.stamps, stamp_of(kc, kf), (kc, kf), (lowest_kc, kf))
    column = quiet_run(region, group, supports.stamps, stamp_of(kc, kf), (kc, kf), (kc, lowest_kf))
    for dart in group:
        for lower in range(kc - row, kc):
            region.heights[lower, dart] = kf
        region.heights[kc, dart] -= column
