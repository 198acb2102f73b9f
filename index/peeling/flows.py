"""The inner peel, by flow support, which gives each arc of a (kc, 0)-truss its highest kf at that kc.

A truss whose least cycle support is c stays as it is at every kc up to c. We call it *settled* through c, and
later values of kc need not peel it. Two records keep track: one by component, for graphs with many separate
cores, and one by kf, for nearly symmetric graphs, where a rise in kc only touches low kf.
"""

from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from condtruss.index.peeling.cascade import Peel, peel_to, start_peel
from condtruss.index.peeling.components import by_component
from condtruss.index.peeling.edges import Edges
from condtruss.index.peeling.support_tables import Supports
from condtruss.index.peeling.triangles import Listing, Triangles
from condtruss.runtime.arrays import Int16s, Int32s, UInt32s
from condtruss.runtime.compiler import inlined, kernel
from condtruss.runtime.intrinsics import at, prefetch
from condtruss.runtime.threads import Threads

HIGHEST_LEVEL = 2**15 - 2  # to pass it takes over 10¹² triangles
_LEAST_SHARE = 2**16  # edges that are worth a thread of their own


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


class _Level(NamedTuple):
    """The peel of some of the components at one kc, up to kf = ceiling."""

    triangles: Triangles
    peel: Peel  # its queue ends up holding the peeled arcs
    arcs: Int32s  # by half-edge
    kc: int
    ceiling: int
    settled: Settled
    highest: Int16s  # the kf of the peeled arcs
    least: Int16s  # by kf: the least cycle support in its truss


def nothing_settled(arc_count: int, triangles: Triangles) -> Settled:
    """Return the records with which the peel at kc = 0 starts."""
    kf_count = min(triangles.most_per_edge, HIGHEST_LEVEL) + 2
    return Settled(np.zeros(arc_count, np.int32), np.full(kf_count, -1, np.int16))


def peel_flows(
    edges: Edges, listing: Listing, live: UInt32s, kc: int, settled: Settled, threads: Threads
) -> FlowPeel:
    """Peel a truss as far as it is unsettled, using up the listing's ways and supports."""
    grouped, bounds = by_component(edges, live)
    ceiling = int(np.searchsorted(settled.by_kf, kc))

    def peel_share(share: UInt32s) -> FlowPeel:
        size, least = int(share[-1] - share[0]), np.full_like(settled.by_kf, HIGHEST_LEVEL)
        peel, kf = start_peel(listing, size), np.empty(2 * size, np.int16)
        level = _Level(listing.triangles, peel, edges.arcs, kc, ceiling, settled, kf, least)
        count, skipped_through = _peel_components(level, grouped, share)
        least[ceiling:] = settled.by_kf[ceiling:]
        by_kf = np.minimum.accumulate(least[::-1])[::-1].clip(max=skipped_through)
        return FlowPeel(peel.queue[:count].view(np.int32), kf[:count], by_kf)

    # Idle threads each take whole components, with about as many edges.
    targets = np.linspace(0, len(live), threads.shares(len(live), _LEAST_SHARE) + 1)
    shares = [bounds[first : last + 1] for first, last in pairwise(np.unique(bounds.searchsorted(targets)))]
    arcs, kf, by_kf = zip(*threads.run(partial(peel_share, share) for share in shares), strict=True)
    return FlowPeel(_joined(arcs), _joined(kf), np.minimum.reduce(by_kf))


def _joined(arrays: tuple[Any, ...]) -> Any:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


@kernel
def _peel_components(level: _Level, grouped: UInt32s, bounds: UInt32s) -> tuple[int, int]:
    """Peel the components within the bounds, except those that are settled.

    Return the number of arcs peeled, and the kc through which all the skipped components are settled.
    """
    triangles, peel, arcs, kc, ceiling, settled, highest, least = level
    supports, queue = peel.supports, peel.queue
    tail, skipped_through = 0, HIGHEST_LEVEL
    for component in range(len(bounds) - 1):
        live = grouped[bounds[component] : bounds[component + 1]]
        first_arc = arcs[2 * live[0] + (supports[live[0], 0] >= peel.absent >> 1)]
        known = settled.components[first_arc]
        if known >> 16 <= kc < known & 0xFFFF:
            skipped_through = min(skipped_through, (known & 0xFFFF) - 1)
            continue

        full, kf, through = tail + _count_arcs(supports, peel.absent, live), 0, HIGHEST_LEVEL
        while tail < full and kf < ceiling:
            first = tail
            count, tail, cycles, flows = peel_to(
                triangles, triangles.neighbours, peel, live, kc, kf + 1, tail, full
            )
            for place in range(first, tail):
                prefetch(arcs, queue[at(min(place + 16, tail - 1))])
                queue[at(place)], highest[at(place)] = arcs[queue[at(place)]], kf
            least[kf], through = min(least[kf], cycles), min(through, cycles)
            live, kf = live[:count], max(kf + 1, flows)
        if tail < full:
            through = min(through, settled.by_kf[ceiling])
        settled.components[first_arc] = (kc << 16) + through + 1
    return tail, skipped_through


@inlined
def _count_arcs(supports: Supports, absent: int, live: UInt32s) -> int:
    """Count the arcs of these edges."""
    count = 0
    for edge in live:
        count += (supports[edge, 0] < absent >> 1) + (supports[edge, 2] < absent >> 1)
    return count
