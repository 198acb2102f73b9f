"""The peel by flow support within one cycle level, which gives each arc its highest kf at that kc.

Needs: a (kc, 0)-truss. Idea: peel one component at a time, and note the least cycle support in any of the
trusses on the way. Up to that kc they all stay as they are, so the component is *settled* and skipped.
"""

from typing import Any, NamedTuple

import numpy as np

from condtruss.index.arrays import Int16s, Int32s
from condtruss.index.compiler import kernel
from condtruss.index.decomposition.cascade import Peel, peel_to, start_peel
from condtruss.index.decomposition.components import by_component
from condtruss.index.decomposition.machine import UInt32s, at, prefetch
from condtruss.index.decomposition.pairs import Pairs
from condtruss.index.decomposition.supports import Supports
from condtruss.index.decomposition.triangles import Listing, Triangles

HIGHEST_LEVEL = 2**15 - 2  # to pass it takes over 10¹² triangles


class FlowPeel(NamedTuple):
    """The highest kf of the arcs whose component was not settled, and the kc up to which all is settled."""

    arcs: Int32s
    kf: Int16s
    settled_through: int


def peel_flows(pairs: Pairs, listing: Listing, live: UInt32s, kc: int, settled: Int32s) -> FlowPeel:
    """Peel a truss to nothing, using up the listing's ways and supports.

    `settled` starts as zeros and is shared by all levels. It has a word per arc, in which a component's first
    arc holds the range of kc that the component is settled for. A thread that misses another's entry only
    repeats work.
    """
    grouped, bounds = by_component(pairs, live)
    peel, kf = start_peel(listing, len(live)), np.empty(2 * len(live), np.int16)
    count, through = _peel_components(listing.triangles, peel, pairs.arcs, grouped, bounds, kc, settled, kf)
    return FlowPeel(peel.doomed[:count].view(np.int32), kf[:count], through)


@kernel
def _peel_components(
    triangles: Triangles,
    peel: Peel,
    arcs: Int32s,
    grouped: UInt32s,
    bounds: UInt32s,
    kc: int,
    settled: Int32s,
    highest: Int16s,
) -> tuple[int, int]:
    supports, doomed, absent = peel.supports, peel.doomed, peel.mark >> 1
    tail: Any = np.int64(0)  # a plain 0 would compile peel_to a second time, for the literal
    all_through = HIGHEST_LEVEL
    for component in range(len(bounds) - 1):
        live = grouped[bounds[component] : bounds[component + 1]]
        first_arc = arcs[2 * live[0] + (supports[live[0], 0] >= absent)]
        known = settled[first_arc]
        if known >> 16 <= kc < known & 0xFFFF:
            all_through = min(all_through, (known & 0xFFFF) - 1)
            continue

        full = tail
        for pair in live:
            full += (supports[pair, 0] < absent) + (supports[pair, 2] < absent)
        kf, through, idle = 0, HIGHEST_LEVEL, False
        while tail < full:
            if through > kc or idle:
                least_cycles, kf = _least(supports, live)
                through = min(through, least_cycles)
            first = tail
            live_count, tail = peel_to(triangles, peel, live, kc, kf + 1, tail, full)
            for place in range(first, tail):
                prefetch(arcs, doomed[at(min(place + 16, tail - 1))])
                doomed[at(place)], highest[at(place)] = arcs[doomed[at(place)]], kf
            live, kf, idle = live[:live_count], kf + 1, tail == first
        settled[first_arc] = kc << 16 | through + 1
        all_through = min(all_through, through)
    return tail, all_through


@kernel
def _least(supports: Supports, live: UInt32s) -> tuple[int, int]:
    cycles = flows = HIGHEST_LEVEL
    for pair in live:
        cycles = min(cycles, min(supports[pair, 0], supports[pair, 2]))
        flows = min(flows, min(supports[pair, 1], supports[pair, 3]))
    return cycles, flows
