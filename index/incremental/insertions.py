"""Raise the trussness after arcs are added.

The region's trussness must be exact for the graph without those arcs. Afterwards it is exact with them.

Levels are visited from the bottom up. The candidates of a level are the arcs outside its old truss and inside
the new trusses of both levels just below it. Those that rise are joined to an added arc by triangles of
rising arcs, since any other group of them would have been in the old truss. So a search walks from an added
arc through triangles, counts each candidate that it meets as if all candidates rose, and evicts those that
are short even so, which may evict others. Once a search has expanded every survivor that it met, the
survivors rely only on each other and on arcs already in the truss, and they rise.

Candidates form giant shells, and nearly all of them fail. Two things keep a search out of most of a shell: it
heads for the candidates with the least support to spare, where evictions start, and it drops a branch when an
arc on the way to it is evicted. A dropped branch may still be joined by another way, so then the search is
made again, with the counts and evictions kept.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.incremental import heap
from condtruss.index.incremental.level_skipping import NO_STAMP, plateau_end, skippable_levels
from condtruss.index.incremental.region import (
    HALF_EDGES_USED,
    NO_HALF_EDGE,
    WORK_LEFT,
    Region,
    exhausted,
    half_edges_of,
    triangles_of,
    with_more_levels,
)
from condtruss.index.incremental.supports import (
    SupportCounts,
    count_is_short,
    find_dependants,
    loss_makes_short,
    stamp_of,
    supports_for,
)
from condtruss.runtime.arrays import Flags, Int16s, Int32s, Int64s
from condtruss.runtime.compiler import inlined, kernel, step

# Looking further back for an evicted arc would make a long chain of rising arcs quadratic.
_ANCESTORS_CHECKED = 64
_DISTANCE_PER_SPARE_TRIANGLE = 8
_FARTHEST = 2**31 - 1


class Searches(NamedTuple):
    """The scratch arrays of the searches of a cycle level."""

    bounds: Int16s  # per half-edge: its trussness if it is not a candidate or was evicted, else one more
    met_in: Int64s  # per half-edge: the last search that met it
    parents: Int64s  # per half-edge met: the one that it was met from, or NO_HALF_EDGE for an added arc
    frontier: Int64s  # a heap of `distance << 32 | half_edge`
    expanded: Int64s
    meeting: Int64s  # the candidates around the half-edge being expanded
    made: Int64s  # one counter
    is_added: Flags  # per half-edge


def raise_trussness(region: Region, positions: Int64s) -> Region:
    """Put the arcs at these positions into their trusses, with all that can join them."""
    added, supports = half_edges_of(region, positions), supports_for(region)
    half_edges = len(region.moved)
    searches = Searches(
        bounds=np.empty(half_edges, np.int16),
        met_in=np.zeros(half_edges, np.int64),
        parents=np.empty(half_edges, np.int64),
        frontier=np.empty(half_edges, np.int64),
        expanded=np.empty(half_edges, np.int64),
        meeting=np.empty(len(supports.dependants), np.int64),
        made=np.zeros(1, np.int64),
        is_added=np.zeros(half_edges, np.bool_),
    )
    searches.is_added[added] = True
    region.trussness[0, added], region.moved[added] = 1, True
    kc = 0
    while len(added) and not exhausted(region):
        if kc + 1 == len(region.trussness):
            region = with_more_levels(region)
        _raise_cycle_level(region, supports, searches, added, kc)
        added = added[region.trussness[kc, added] > 0]
        kc += 1
    return region


@kernel
def _raise_cycle_level(
    region: Region, supports: SupportCounts, searches: Searches, added: Int64s, kc: int
) -> None:
    """Raise the added half-edges through the trusses at kc, from the lowest kf up, with all that join."""
    trussness, bounds = region.trussness[kc], searches.bounds
    _bound(region.trussness, bounds, kc, NO_HALF_EDGE, region.state[HALF_EDGES_USED])
    kf = top = int(kc == 0)
    while kf <= top:
        for seed in added:
            while trussness[seed] == kf and bounds[seed] > kf and region.state[WORK_LEFT] >= 0:
                survivors = _search(region, supports, searches, seed, kc, kf)
                if survivors and region.state[WORK_LEFT] >= 0:
                    _raise_group(region, supports, searches, searches.expanded[:survivors], kc, kf)
            top = max(top, trussness[seed])
        kf += 1


@step
def _raise_group(
    region: Region, supports: SupportCounts, searches: Searches, group: Int64s, kc: int, kf: int
) -> None:
    """Raise a search's survivors at this level, and at the next ones as far as their spare support lasts."""
    # A search confirms only the kinds of triangle that its level asks for.
    highest_kc = len(region.trussness) - 2 if kc else 0
    highest_kf = kf + supports.spare[group[0], 1] if kf else 0
    only_added = True
    for half_edge in group:
        highest_kc = min(highest_kc, kc + supports.spare[half_edge, 0])
        highest_kf = min(highest_kf, kf + supports.spare[half_edge, 1])
        if not searches.is_added[half_edge]:
            highest_kc, only_added = plateau_end(region.trussness, half_edge, kc, highest_kc, kf), False
    row = skippable_levels(
        region, group, supports.stamps, NO_STAMP, (kc, kf), (kc if only_added else highest_kc, kf)
    )
    column = skippable_levels(region, group, supports.stamps, NO_STAMP, (kc, kf), (kc, highest_kf))
    for half_edge in group:
        # Added arcs go through each kc from the bottom, because that is how their dependants are found.
        for higher in range(kc + 1, kc + 1 + row * (not searches.is_added[half_edge])):
            region.trussness[higher, half_edge] = kf + 1
        region.trussness[kc, half_edge], region.moved[half_edge] = kf + 1 + column, True
        _bound(region.trussness, searches.bounds, kc, half_edge, half_edge + 1)


@inlined
def _search(region: Region, supports: SupportCounts, searches: Searches, seed: int, kc: int, kf: int) -> int:
    """Search best-first from an added arc. If conclusive, list and count the survivors in `expanded`."""
    trussness, state, stamp = region.trussness[kc], region.state, stamp_of(kc, kf)
    bounds, met_in, parents, frontier, expanded, meeting, made, _ = searches
    made[0] += 1
    if supports.stamps[seed] != stamp:
        _count_or_evict(region, supports, bounds, seed, kc, kf)
    met_in[seed], parents[seed], frontier[0] = made[0], NO_HALF_EDGE, seed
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
        count, triangles = 0, triangles_of(region, origin)
        for place in range(find_dependants(supports, origin, False, triangles, bounds, kc, kf)):
            meeting[count] = half_edge = supports.dependants[place]
            count += trussness[half_edge] == kf and met_in[half_edge] != made[0]
        # Backwards, because vertices with high numbers have low degrees, and their arcs fail soonest.
        while count and bounds[origin] > kf and state[WORK_LEFT] >= 0:
            count -= 1
            half_edge = meeting[count]
            if supports.stamps[half_edge] != stamp:
                _count_or_evict(region, supports, bounds, half_edge, kc, kf)
            if bounds[half_edge] > kf:
                met_in[half_edge], parents[half_edge] = made[0], origin
                spare = _least_spare(supports.spare, half_edge, kc, kf)
                farther = distance + 1 + _DISTANCE_PER_SPARE_TRIANGLE * spare
                heap.push(frontier, waiting, min(farther, _FARTHEST) << 32 | half_edge)
                waiting += 1
    if dropped_a_branch or bounds[seed] <= kf:
        return 0
    survivors = 0
    for half_edge in expanded[:expanded_count]:
        expanded[survivors] = half_edge
        survivors += bounds[half_edge] > kf
    return survivors


@step
def _bound(trussness: Int16s, bounds: Int16s, kc: int, first: int, last: int) -> None:
    """Bound these half-edges by their next kf, if they have reached that one at kc - 1."""
    current, below = trussness[kc, first:last], trussness[max(kc - 1, 0), first:last]
    bounded = bounds[first:last]
    for place in range(len(current)):
        # Cycle level 0 has none below it, but a half-edge with no arc must stay out.
        bounded[place] = min(current[place] + 1, below[place] if kc else 2 * below[place])


@step
def _is_cut_off(parents: Int64s, bounds: Int16s, half_edge: int, kf: int) -> bool:
    """Test whether a half-edge on the search's way to this one has been evicted."""
    for _ in range(_ANCESTORS_CHECKED):
        half_edge = parents[half_edge]
        if bounds[half_edge] <= kf:
            return half_edge != NO_HALF_EDGE
    return False


@inlined
def _least_spare(spare: Int32s, half_edge: int, kc: int, kf: int) -> int:
    """Return how many triangles the half-edge can lose, of the kinds that the level asks for."""
    cycles, flows = spare[half_edge, 0], spare[half_edge, 1]
    return int(min(cycles if kc else flows, flows if kf else cycles))


@step
def _count_or_evict(
    region: Region, supports: SupportCounts, bounds: Int16s, half_edge: int, kc: int, kf: int
) -> None:
    """Count a candidate's supports. If it is short, evict it and the counted ones that then are."""
    opened = region.state[HALF_EDGES_USED]
    triangles = triangles_of(region, half_edge)
    _bound(region.trussness, bounds, kc, opened, region.state[HALF_EDGES_USED])
    supports.queue[0] = half_edge
    waiting = 1 if count_is_short(supports, half_edge, triangles, bounds, kc, kf) else 0
    while waiting and region.state[WORK_LEFT] >= 0:
        waiting -= 1
        gone = supports.queue[waiting]
        bounds[gone] = kf
        triangles = triangles_of(region, gone)
        for place in range(find_dependants(supports, gone, bounds[gone ^ 1] > kf, triangles, bounds, kc, kf)):
            other = supports.dependants[place]
            is_counted = supports.stamps[other] == stamp_of(kc, kf)
            if is_counted and loss_makes_short(supports.spare, other, supports.losses[place]):
                supports.queue[waiting] = other
                waiting += 1
