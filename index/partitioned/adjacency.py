"""Arrange sorted edges by vertex in CSR form, and count each edge's triangles."""

from functools import partial
from typing import NamedTuple

import numpy as np

from condtruss.index.peeling.counting_sort import places_by_vertex
from condtruss.index.peeling.edges import Edges
from condtruss.runtime.arrays import Flags, UInt32s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.intrinsics import at, atomic_add, prefetch
from condtruss.runtime.threads import Threads

_TASKS_PER_THREAD = 8


class Adjacency(NamedTuple):
    starts: UInt32s  # by vertex: its neighbours, ascending, are at the offsets starts[v] to starts[v + 1] - 1
    neighbours: UInt32s  # by offset: the neighbour
    half_edges: UInt32s  # by offset: the half-edge that leads to the neighbour


def adjacency_of(edges: Edges, chosen: Flags) -> Adjacency:
    """Arrange the chosen edges by vertex."""
    neighbours, half_edges = np.empty((2, 2 * np.count_nonzero(chosen)), np.uint32)
    starts, [(_, places)] = places_by_vertex(
        Threads(1), len(chosen), edges.vertex_count, lambda _, counts: _count_chosen(edges, chosen, counts)
    )
    _fill_csr(edges, chosen, places, neighbours, half_edges)
    return Adjacency(starts, neighbours, half_edges)


def count_triangles(edges: Edges, threads: Threads) -> UInt32s:
    """Count the triangles of every edge."""
    firsts = edges.highs.searchsorted(np.arange(edges.vertex_count + 1, dtype=np.uint32)).astype(np.uint32)
    counts, stride = np.zeros(len(edges.highs), np.uint32), _TASKS_PER_THREAD * threads.count

    def count(first: int) -> None:
        _count(firsts, edges.lows, first, stride, np.zeros(edges.vertex_count, np.uint32), counts)

    threads.run(partial(count, first) for first in range(stride))
    return counts


@kernel
def _count_chosen(edges: Edges, chosen: Flags, counts: UInt32s) -> None:
    """Add each chosen edge to the counts of both its ends."""
    for edge in range(len(chosen)):
        counts[edges.highs[edge]] += chosen[edge]
        counts[edges.lows[edge]] += chosen[edge]


@kernel
def _fill_csr(edges: Edges, chosen: Flags, places: UInt32s, neighbours: UInt32s, half_edges: UInt32s) -> None:
    """Put each half-edge of the chosen edges at the next place of the vertex that it leaves."""
    for edge in range(len(chosen)):
        coming = places[edges.lows[min(edge + 16, len(chosen) - 1)]]
        prefetch(neighbours, coming)
        prefetch(half_edges, coming)
        if chosen[edge]:
            high, low = edges.highs[edge], edges.lows[edge]
            from_high, from_low = places[high], places[low]
            neighbours[from_high], half_edges[from_high] = low, 2 * edge
            neighbours[from_low], half_edges[from_low] = high, 2 * edge + 1
            places[high], places[low] = from_high + 1, from_low + 1


@kernel
def _count(firsts: UInt32s, lows: UInt32s, first: int, stride: int, marks: UInt32s, counts: UInt32s) -> None:
    """Add the triangles whose highest vertex is first, first + stride and so on to their edges' counts.

    Vertex v is the high end of the edges firsts[v] to firsts[v + 1] - 1.
    """
    for high in range(first, len(marks), stride):
        begin, end = np.int64(firsts[high]), np.int64(firsts[high + 1])
        for edge in range(begin, end):
            marks[lows[at(edge)]] = edge + 1
            prefetch(lows, firsts[lows[at(edge)]])
        for edge in range(begin, end):
            middle, found = lows[at(edge)], 0
            for onward in range(np.int64(firsts[middle]), np.int64(firsts[middle + 1])):
                if marks[lows[at(onward)]] > begin:  # older marks are of earlier edges
                    atomic_add(counts, marks[lows[at(onward)]] - 1, 1)
                    atomic_add(counts, onward, 1)
                    found += 1
            if found:
                atomic_add(counts, edge, found)
