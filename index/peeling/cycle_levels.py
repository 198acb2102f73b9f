"""Run the two peels side by side: one thread does the outer peel, and every thread does inner peels."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from condtruss.index.peeling.cycles import CyclePeel
from condtruss.index.peeling.edges import Edges
from condtruss.index.peeling.flows import HIGHEST_LEVEL, Settled, nothing_settled, peel_flows
from condtruss.index.peeling.triangles import Listing
from condtruss.runtime.arrays import Int16s, Int32s, UInt32s
from condtruss.runtime.threads import Threads


class LevelChange(NamedTuple):
    """What one value of kc changes. An arc that it does not name keeps its highest kf of the kc before."""

    kc: int
    gone: Int32s  # the arcs that reach kc - 1 and no further
    arcs: Int32s
    kf: Int16s  # the highest kf of `arcs`


def peel_levels(cycles: CyclePeel, arc_count: int, threads: Threads) -> Iterator[LevelChange]:
    """Take a new outer peel through every kc, and yield what each changes, in order.

    Values of kc that change nothing may be left out. The last item only names the arcs that go no further.
    """
    learned: deque[Int16s] = deque()

    def inner_peel(
        kc: int, gone: Int32s, settled: Settled, edges: Edges, listing: Listing, live: UInt32s
    ) -> LevelChange:
        found = peel_flows(edges, listing, live, kc, settled, threads)
        learned.append(found.settled_by_kf)
        return LevelChange(kc, gone, found.arcs, found.kf)

    def outer_peel() -> Iterator[Callable[[], LevelChange]]:
        kc, gone, settled = 0, np.empty(0, np.int32), nothing_settled(arc_count, cycles.listing.triangles)
        while len(cycles.live) and kc <= HIGHEST_LEVEL:
            yield partial(inner_peel, kc, gone, settled, cycles.edges, *cycles.snapshot())
            while learned:
                settled = settled._replace(by_kf=np.maximum(settled.by_kf, learned.popleft()))
            kc = min(max(kc, int(settled.by_kf[0])), HIGHEST_LEVEL) + 1
            gone = cycles.rise_to(kc)
        yield partial(LevelChange, kc, gone, np.empty(0, np.int32), np.empty(0, np.int16))

    return threads.stream(outer_peel())


def symmetric_trussness(cycles: CyclePeel, arc_count: int, threads: Threads) -> Int16s:
    """Return each arc's highest k with a (k, k)-truss, in a graph in which every arc has its reverse.

    There both supports of an arc are its number of triangles, so the inner peel at kc = 0 tells all. It uses
    up the new outer peel.
    """
    settled = nothing_settled(arc_count, cycles.listing.triangles)
    found = peel_flows(cycles.edges, cycles.listing, cycles.live, 0, settled, threads)
    trussness = np.empty(arc_count, np.int16)
    trussness[found.arcs] = found.kf
    return trussness
