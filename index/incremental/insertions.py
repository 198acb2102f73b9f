"""Raising the heights after arcs are added.

The region's heights must be exact for the graph without those arcs. Afterwards they are exact with them.

Levels are visited from the bottom up. The candidates of a level are the arcs outside its old truss and inside
the new trusses of both levels just below it. Those that rise are joined to an added arc by triangles of
rising arcs, since any other group of them would have been in the old truss. So a tour walks from an added arc
through triangles, counts each candidate that it meets as if all candidates rose, and evicts those that are
short even so, which may evict others. Once a tour has expanded every survivor that it met, the survivors rely
only on each other and on arcs already in the truss, and they rise.

Candidates form giant shells, and nearly all of them fail. Two things keep a tour out of most of a shell: it
heads for the candidates with the least support to spare, where evictions start, and it drops a branch when an
arc on the way to it is evicted. A dropped branch may still be joined by another way, so then the tour is made
again, with the counts and evictions kept.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.incremental import heap
from condtruss.index.incremental.region import (
    DARTS_USED,
    NO_DART,
    WORK_LEFT,
    Region,
    corners_of,
    darts_of,
    exhausted,
    with_more_levels,
)
from condtruss.index.incremental.runs import NO_STAMP, flat_run, quiet_run
from condtruss.index.incremental.supports import (
    SupportCounts,
    count_is_short,
    find_dependants,
    loss_makes_short,
    stamp_of,
    supports_for,
)
from condtruss.runtime.arrays import Flags, Int16s, Int32s, Int64s
from condtruss.runtime.compiler import inlined, step, uncounted_kernel

# Looking further back for an evicted arc would make a long chain of rising arcs quadratic.
_ANCESTORS_CHECKED = 64
_DISTANCE_PER_SPARE_CORNER = 8
_FARTHEST = 2**31 - 1


class Tours(NamedTuple):
    """The scratch arrays of the tours of a cycle level."""

    bounds: Int16s  # per dart: its height if it is not a candidate or was evicted, else one more
    met_in: Int64s  # per dart: the last tour that met it
    parents: Int64s  # per dart met: the one that it was met from, or NO_DART for an added arc
    frontier: Int64s  # a heap of `distance << 32 | dart`
    expanded: Int64s
    meeting: Int64s  # the candidates around the dart being expanded
    made: Int64s  # one counter
    is_added: Flags  # per dart


def raise_heights(region: Region, positions: Int64s) -> Region:
    """Put the arcs at these positions into their trusses, with all that can join them."""
    added, supports = darts_of(region, positions), supports_for(region)
    darts = len(region.moved)
    tours = Tours(
        bounds=np.empty(darts, np.int16),
        met_in=np.zeros(darts, np.int64),
        parents=np.empty(darts, np.int64),
        frontier=np.empty(darts, np.int64),
        expanded=np.empty(darts, np.int64),
        meeting=np.empty(len(supports.dependants), np.int64),
        made=np.zeros(1, np.int64),
        is_added=np.zeros(darts, np.bool_),
    )
    tours.is_added[added] = True
    region.heights[0, added], region.moved[added] = 1, True
    kc = 0
    while len(added) and not exhausted(region):
        if kc + 1 == len(region.heights):
            region = with_more_levels(region)
        _raise_cycle_level(region, supports, tours, added, kc)
        added = added[region.heights[kc, added] > 0]
        kc += 1
    return region


@uncounted_kernel
def _raise_cycle_level(region: Region, supports: SupportCounts, tours: Tours, added: Int64s, kc: int) -> None:
    """Raise the added darts through the trusses at kc, from the lowest kf up, with all that join them."""
    heights, bounds = region.heights[kc], tours.bounds
    _bound(region.heights, bounds, kc, NO_DART, region.state[DARTS_USED])
    kf = top = int(kc == 0)
    while kf <= top:
        for seed in added:
            while heights[seed] == kf and bounds[seed] > kf and region.state[WORK_LEFT] >= 0:
                survivors = _tour(region, supports, tours, seed, kc, kf)
                if survivors and region.state[WORK_LEFT] >= 0:
                    _raise_group(region, supports, tours, tours.expanded[:survivors], kc, kf)
            top = max(top, heights[seed])
        kf += 1


@step
def _raise_group(
    region: Region, supports: SupportCounts, tours: Tours, group: Int64s, kc: int, kf: int
) -> None:
    """Raise a tour's survivors at this level, and at the next ones as far as their spare support lasts."""
    # A tour confirms only the kinds of corner that its level asks for.
    highest_kc = len(region.heights) - 2 if kc else 0
    highest_kf = kf + supports.spare[group[0], 1] if kf else 0
    only_added = True
    for dart in group:
        highest_kc = min(highest_kc, kc + supports.spare[dart, 0])
        highest_kf = min(highest_kf, kf + supports.spare[dart, 1])
        if not tours.is_added[dart]:
            highest_kc, only_added = flat_run(region.heights, dart, kc, highest_kc, kf), False
    row = quiet_run(
        region, group, supports.stamps, NO_STAMP, (kc, kf), (kc if only_added else highest_kc, kf)
    )
    column = quiet_run(region, group, supports.stamps, NO_STAMP, (kc, kf), (kc, highest_kf))
    for dart in group:
        # Added arcs climb each cycle level from the bottom, because that is how their dependants are found.
        for higher in range(kc + 1, kc + 1 + row * (not tours.is_added[dart])):
            region.heights[higher, dart] = kf + 1
        region.heights[kc, dart], region.moved[dart] = kf + 1 + column, True
        _bound(region.heights, tours.bounds, kc, dart, dart + 1)


@inlined
def _tour(region: Region, supports: SupportCounts, tours: Tours, seed: int, kc: int, kf: int) -> int:
    """Make one tour from an added arc. If conclusive, list its survivors in `expanded` and count them."""
    heights, state, stamp = region.heights[kc], region.state, stamp_of(kc, kf)
    bounds, met_in, parents, frontier, expanded, meeting, made, _ = tours
    made[0] += 1
    if supports.stamps[seed] != stamp:
        _count_or_evict(region, supports, bounds, seed, kc, kf)
    met_in[seed], parents[seed], frontier[0] = made[0], NO_DART, seed
    waiting, expanded_count, dropped_a_branch = 1, 0, False
    while waiting and bounds[seed] > kf and state[WORK_LEFT] >= 0:
        waiting -= 1
        nearest = heap.pop(frontier, waiting)
        distance, origin = nearest >> 32, nearest & 0xFFFFFFFF
        if bounds[origin] <= kf:
            continue
        if _is_cut_off(parents, bounds, origin, kf):
            met_in[origin], dropped_a_branch = 0, True
            continue
        expanded[expanded_count] = origin
        expanded_count += 1
        count, corners = 0, corners_of(region, origin)
        for place in range(find_dependants(supports, origin, False, corners, bounds, kc, kf)):
            meeting[count] = dart = supports.dependants[place]
            count += heights[dart] == kf and met_in[dart] != made[0]
        # Backwards, because vertices with high numbers have low degrees, and their arcs fail soonest.
        while count and bounds[origin] > kf and state[WORK_LEFT] >= 0:
            count -= 1
            dart = meeting[count]
            if supports.stamps[dart] != stamp:
                _count_or_evict(region, supports, bounds, dart, kc, kf)
            if bounds[dart] > kf:
                met_in[dart], parents[dart] = made[0], origin
                farther = (
                    distance + 1 + _DISTANCE_PER_SPARE_CORNER * _least_spare(supports.spare, dart, kc, kf)
                )
                heap.push(frontier, waiting, min(farther, _FARTHEST) << 32 | dart)
                waiting += 1
    if dropped_a_branch or bounds[seed] <= kf:
        return 0
    survivors = 0
    for dart in expanded[:expanded_count]:
        expanded[survivors] = dart
        survivors += bounds[dart] > kf
    return survivors


@step
def _bound(heights: Int16s, bounds: Int16s, kc: int, first: int, last: int) -> None:
    """Bound these darts by their next flow level, if they have reached that one at the cycle level below."""
    current, below, bounded = heights[kc, first:last], heights[max(kc - 1, 0), first:last], bounds[first:last]
    for place in range(len(current)):
        # Cycle level 0 has none below it, but a dart with no arc must stay out.
        bounded[place] = min(current[place] + 1, below[place] if kc else 2 * below[place])


@step
def _is_cut_off(parents: Int64s, bounds: Int16s, dart: int, kf: int) -> bool:
    """Whether a dart on the tour's way to this one has been evicted."""
    for _ in range(_ANCESTORS_CHECKED):
        dart = parents[dart]
        if bounds[dart] <= kf:
            return dart != NO_DART
    return False


@inlined
def _least_spare(spare: Int32s, dart: int, kc: int, kf: int) -> int:
    """How many corners the dart can lose, of the kinds that the level asks for."""
    cycles, flows = spare[dart, 0], spare[dart, 1]
    return int(min(cycles if kc else flows, flows if kf else cycles))


@step
def _count_or_evict(
    region: Region, supports: SupportCounts, bounds: Int16s, dart: int, kc: int, kf: int
) -> None:
    """Count a candidate's supports. If it is short, evict it and the counted ones that then are."""
    opened = region.state[DARTS_USED]
    corners = corners_of(region, dart)
    _bound(region.heights, bounds, kc, opened, region.state[DARTS_USED])
    supports.doomed[0] = dart
    waiting = 1 if count_is_short(supports, dart, corners, bounds, kc, kf) else 0
    while waiting and region.state[WORK_LEFT] >= 0:
        waiting -= 1
        gone = supports.doomed[waiting]
        bounds[gone] = kf
        corners = corners_of(region, gone)
        for place in range(find_dependants(supports, gone, bounds[gone ^ 1] > kf, corners, bounds, kc, kf)):
            other = supports.dependants[place]
            is_counted = supports.stamps[other] == stamp_of(kc, kf)
            if is_counted and loss_makes_short(supports.spare, other, supports.losses[place]):
                supports.doomed[waiting] = other
                waiting += 1
