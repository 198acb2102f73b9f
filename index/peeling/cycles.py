"""The outer peel, by cycle support, which passes through the (kc, 0)-truss of every kc in turn.

Broken triangles stay in the lists and slow every later peel. So once most of the listed work is gone, the
graph is renumbered and listed anew, which also spares removing the arcs under the next kc one by one.
"""

import weakref
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from condtruss.index.arcs import Arcs
from condtruss.index.peeling.cascade import peel_to, queue_weak_arcs, start_peel
from condtruss.index.peeling.edges import Edges, remaining_edges, undirected_edges
from condtruss.index.peeling.support_tables import Supports, absent_mark
from condtruss.index.peeling.triangles import Listing, list_triangles
from condtruss.runtime.arrays import Int32s, UInt32s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.intrinsics import at, row_under
from condtruss.runtime.threads import Threads

_RELIST_BELOW = 0.4
_WORK_PER_EDGE = 8  # what a removal costs beside its triangles, in triangles
_LEAST_COPIED = 2**19  # items for one thread


class CyclePeel:
    """The largest (kc, 0)-truss of a graph with at least one arc, for a kc that only rises."""

    edges: Edges
    listing: Listing
    live: UInt32s  # the edges that still have an arc

    def __init__(self, arcs: Arcs, threads: Threads, list_bytes: int) -> None:
        self._threads = threads
        self._list_bytes = list_bytes
        self._lists: list[tuple[weakref.ref[UInt32s], int]] = []
        self._list(undirected_edges(arcs, threads))

    def snapshot(self) -> tuple[Listing, UInt32s]:
        """Copy the present truss's directions, supports and live edges, for an inner peel to change."""
        listing = self.listing
        directions, supports, live = map(self._copy, (listing.directions, listing.supports, self.live))
        return listing._replace(directions=directions, supports=supports), live

    def rise_to(self, kc: int) -> Int32s:
        """Peel to a higher kc, and return the arcs that leave."""
        left = [np.empty(0, np.int32)]
        if self._work(kc) < _RELIST_BELOW * self._listed_work:
            left.append(self._drop_weak(kc))
            if len(self.live):
                kept = remaining_edges(self.edges, self.live, self.listing.supports)
                del self.edges, self.listing
                self._list(kept)
        if len(self.live):
            peel, triangles = start_peel(self.listing, len(self.live)), self.listing.triangles
            tail = peel_to(triangles, triangles.neighbours, peel, self.live, kc, 0, 0, len(peel.queue))[1]
            left.append(self.edges.arcs.take(peel.queue[:tail]))
            self._drop_weak(kc)
        return np.concatenate(left)

    def _work(self, kc: int) -> int:
        return _estimate_work(self.listing.supports, absent_mark(self.listing.supports), self.live, kc)

    def _copy(self, array: NDArray[Any]) -> NDArray[Any]:
        copy, chunks = np.empty_like(array), self._threads.chunks(len(array), _LEAST_COPIED)
        self._threads.run(partial(np.copyto, copy[chunk], array[chunk]) for chunk in chunks)
        return copy

    def _drop_weak(self, kc: int) -> Int32s:
        """Return the arcs under kc and mark them absent. Drop the edges without an arc from `live`."""
        supports, queue = self.listing.supports, np.empty(2 * len(self.live) + 1, np.uint32)
        live_count, tail = _queue_all_weak(supports, absent_mark(supports), self.live, kc, queue)
        self.live = self.live[:live_count]
        return self.edges.arcs.take(queue[:tail])

    def _list(self, edges: Edges) -> None:
        """Make these edges the present truss, and list their triangles."""
        # Inner peels may still hold earlier lists, and the next listing needs some room beside this one.
        spare = self._list_bytes - sum(size for lists, size in self._lists if lists() is not None)
        self.edges, self.listing = edges, list_triangles(edges, self._threads, spare * 2 // 3)
        self._lists.append((weakref.ref(self.listing.triangles.lists), self.listing.list_bytes))
        self.live = np.arange(len(edges.highs), dtype=np.uint32)
        self._listed_work = self._work(0)


@kernel
def _estimate_work(supports: Supports, absent: int, live: UInt32s, kc: int) -> int:
    """Estimate how many triangles a peel of the live edges visits, leaving out the arcs under kc."""
    work = 0
    for edge in live:
        heavier = 0
        for direction in range(2):
            cycles, flows = supports[edge, 2 * direction], supports[edge, 2 * direction + 1]
            stays = (kc <= cycles) & (cycles < absent >> 1)
            heavier = max(heavier, (max(cycles, flows) + _WORK_PER_EDGE) * stays)
        work += heavier
    return work


@kernel
def _queue_all_weak(
    supports: Supports, absent: int, live: UInt32s, kc: int, queue: UInt32s
) -> tuple[int, int]:
    """Queue the arcs under kc without changing others' supports. Compact `live`, and return both counts."""
    live_count = tail = 0
    for edge in live:
        if row_under(supports, edge, kc, 0):
            tail = queue_weak_arcs(supports, absent, edge, kc, 0, queue, tail)
        live[at(live_count)] = edge
        live_count += row_under(supports, edge, absent >> 1, absent >> 1)
    return live_count, tail
