"""Lower the trussness after arcs are removed.

The region's trussness must be exact for the graph with those arcs. Afterwards it is exact without them.

Levels are visited from the top down. An arc that is still in a higher truss is safe, so only arcs that have
the level on their skyline can leave it, and only after losing a triangle. The peel therefore starts at the
removed arcs and counts an arc's supports when it first loses one. An arc that it never reaches has all its
old triangles, so what remains is a truss; and as in any peel, nothing was dropped that could have stayed.
"""

from condtruss.index.incremental.level_skipping import NO_STAMP, plateau_end, skippable_levels
from condtruss.index.incremental.region import WORK_LEFT, Region, exhausted, half_edges_of, triangles_of
from condtruss.index.incremental.supports import (
    SupportCounts,
    count_is_short,
    find_dependants,
    loss_makes_short,
    stamp_of,
    supports_for,
)
from condtruss.runtime.arrays import Int64s
from condtruss.runtime.compiler import inlined, kernel, step


def lower_trussness(region: Region, positions: Int64s) -> None:
    """Take the arcs at these positions out of every truss, with all that cannot stay without them."""
    removed, supports = half_edges_of(region, positions), supports_for(region)
    for kc in reversed(range(len(region.trussness) - 1)):
        present = removed[region.trussness[kc, removed] > 0]
        if len(present) and not exhausted(region):
            _lower_cycle_level(region, supports, present, kc, int(region.trussness[kc, present].max()))


@kernel
def _lower_cycle_level(region: Region, supports: SupportCounts, removed: Int64s, kc: int, top: int) -> None:
    """Take the removed half-edges out of the trusses at kc, from kf = top - 1 down, and peel after them."""
    trussness, queue = region.trussness[kc], supports.queue
    for kf in range(top - 1, -1, -1):
        seeds = 0
        for seed in removed:
            queue[seeds] = seed
            seeds += trussness[seed] > kf
        fallen = _peel(region, supports, seeds, kc, kf)
        if region.state[WORK_LEFT] < 0:
            return
        _fall_further(region, supports, queue[seeds:fallen], kc, kf)
        # A removed arc skips the flow levels at which nothing new is around it.
        for place in range(seeds):
            alone = queue[place : place + 1]
            trussness[alone[0]] -= skippable_levels(
                region, alone, supports.stamps, NO_STAMP, (kc, kf), (kc, 0)
            )


@inlined
def _peel(region: Region, supports: SupportCounts, seeds: int, kc: int, kf: int) -> int:
    """Take the first queued half-edges out of the level's truss, and those that follow. Count them all."""
    trussness, above, stamp = region.trussness[kc], region.trussness[kc + 1], stamp_of(kc, kf)
    stamps, spare, queue, dependants, losses = supports
    for seed in queue[:seeds]:
        stamps[seed], spare[seed, 0], spare[seed, 1] = stamp, -1, -1
    fallen, queued = 0, seeds
    while fallen < queued and region.state[WORK_LEFT] >= 0:
        gone = queue[fallen]
        fallen += 1
        trussness[gone], region.moved[gone] = kf, True
        triangles, reverse_stays = triangles_of(region, gone), trussness[gone ^ 1] > kf
        for place in range(find_dependants(supports, gone, reverse_stays, triangles, trussness, kc, kf)):
            half_edge = dependants[place]
            if stamps[half_edge] == stamp:
                falls = loss_makes_short(spare, half_edge, losses[place])
            elif above[half_edge] <= kf and region.state[WORK_LEFT] >= 0:
                falls = count_is_short(
                    supports, half_edge, triangles_of(region, half_edge), trussness, kc, kf
                )
            else:
                continue
            if falls:
                queue[queued] = half_edge
                queued += 1
    return fallen


@step
def _fall_further(region: Region, supports: SupportCounts, group: Int64s, kc: int, kf: int) -> None:
    """Lower a group that has just fallen through the next levels too, where a peel would do the same.

    A group that all lacked flow support lacks it at lower kc too, and likewise with the kinds swapped.
    """
    lowest_kc = lowest_kf = 0
    for half_edge in group:
        lacks_flows = supports.spare[half_edge, 1] < 0
        lowest_kc = plateau_end(region.trussness, half_edge, kc, lowest_kc, kf + 1) if lacks_flows else kc
        lowest_kf = lowest_kf if supports.spare[half_edge, 0] < 0 else kf
    row = skippable_levels(region, group, supports.stamps, stamp_of(kc, kf), (kc, kf), (lowest_kc, kf))
    column = skippable_levels(region, group, supports.stamps, stamp_of(kc, kf), (kc, kf), (kc, lowest_kf))
    for half_edge in group:
        for lower in range(kc - row, kc):
            region.trussness[lower, half_edge] = kf
        region.trussness[kc, half_edge] -= column
