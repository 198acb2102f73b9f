"""The peel by flow support within one cycle level, which gives each arc its highest kf at that kc.

Needs: a (kc, 0)-truss. Idea: a truss whose least cycle support is c stays as it is at every kc up to c. It is
*settled* through c, and later levels need not peel it. Two records keep track: one by component, for graphs
with many separate cores, and one by kf, for nearly symmetric graphs, where a rise in kc only touches low kf.
"""

from typing import Any, NamedTuple

import numpy as np

from condtruss.index.peeling.cascade import Peel, peel_to, start_peel
from condtruss.index.peeling.components import by_component
from condtruss.index.peeling.pairs import Pairs
from condtruss.index.peeling.triangles import Listing, Triangles
from condtruss.runtime.arrays import Int16s, Int32s, UInt32s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.intrinsics import at, prefetch

HIGHEST_LEVEL = 2**15 - 2  # to pass it takes over 10¹² triangles


class Settled(NamedTuple):
    """Which trusses the finished levels have shown to stay as they are, so that later levels skip them."""

    # By a component's first arc: (first kc << 16) + last kc + 1. All threads share it, and one that misses
    # another's entry only repeats work.
    components: Int32s
    # By kf: the kc through which the trusses at this and every higher kf are settled. It is never changed.
    by_kf: Int16s


class FlowPeel(NamedTuple):
    """The highest kf of the arcs in no settled truss, and `Settled.by_kf` for the levels after this one."""

    arcs: Int32s
    kf: Int16s
    settled_by_kf: Int16s


def nothing_settled(arc_count: int, triangles: Triangles) -> Settled:
    kf_count = min(triangles.most_corners, HIGHEST_LEVEL) + 2
    return Settled(np.zeros(arc_count, np.int32), np.full(kf_count, -1, np.int16))


def peel_flows(pairs: Pairs, listing: Listing, live: UInt32s, kc: int, settled: Settled) -> FlowPeel:
    """Peel a truss as far as it is unsettled, using up the listing's ways and supports."""
    grouped, bounds = by_component(pairs, live)
    peel, kf = start_peel(listing, len(live)), np.empty(2 * len(live), np.int16)
    ceiling = int(np.searchsorted(settled.by_kf, kc))
    least = np.full_like(settled.by_kf, HIGHEST_LEVEL)
    count, skipped_through = _peel_components(
        listing.triangles, peel, pairs.arcs, grouped, bounds, kc, ceiling, settled, kf, least
    )
    least[ceiling:] = settled.by_kf[ceiling:]
    by_kf = np.minimum.accumulate(least[::-1])[::-1].clip(max=skipped_through)
    return FlowPeel(peel.doomed[:count].view(np.int32), kf[:count], by_kf)


@kernel
def _peel_components(
    triangles: Triangles,
    peel: Peel,
    arcs: Int32s,
    grouped: UInt32s,
    bounds: UInt32s,
    kc: int,
    ceiling: int,
    settled: Settled,
    highest: Int16s,
    least: Int16s,
) -> tuple[int, int]:
    """Peel up to kf = ceiling, noting each truss's least cycle support by its kf in `least`.

    The peeled arcs go in peel.doomed and their kf in `highest`. Return their number, and the kc through which
    all skipped components are settled.
    """
    supports, doomed, absent = peel.supports, peel.doomed, peel.mark >> 1
    tail: Any = np.int64(0)  # a plain 0 would compile peel_to a second time, for the literal
    skipped_through = HIGHEST_LEVEL
    for component in range(len(bounds) - 1):
        live = grouped[bounds[component] : bounds[component + 1]]
        first_arc = arcs[2 * live[0] + (supports[live[0], 0] >= absent)]
        known = settled.components[first_arc]
        if known >> 16 <= kc < known & 0xFFFF:
            skipped_through = min(skipped_through, (known & 0xFFFF) - 1)
            continue

        full = tail
        for pair in live:
            full += (supports[pair, 0] < absent) + (supports[pair, 2] < absent)
        kf, through = 0, HIGHEST_LEVEL
        while tail < full and kf < ceiling:
            first = tail
            live_count, tail, cycles, flows = peel_to(triangles, peel, live, kc, kf + 1, tail, full)
            for place in range(first, tail):
                prefetch(arcs, doomed[at(min(place + 16, tail - 1))])
                doomed[at(place)], highest[at(place)] = arcs[doomed[at(place)]], kf
            least[kf], through = min(least[kf], cycles), min(through, cycles)
            live, kf = live[:live_count], max(kf + 1, flows)
        if tail < full:
            through = min(through, settled.by_kf[ceiling])
        settled.components[first_arc] = (kc << 16) + through + 1
    return tail, skipped_through
