"""Each vertex's neighbours in ascending order, and each pair's number of triangles.

Needs: pairs in their sorted order.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from condtruss.index.peeling.pairs import Pairs
from condtruss.runtime.arrays import Flags, UInt32s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.intrinsics import at, atomic_add, prefetch
from condtruss.runtime.threads import Threads

_TASKS_PER_THREAD = 8


class NeighbourRows(NamedTuple):
    starts: UInt32s  # by vertex: its row is the slots starts[v] to starts[v + 1] - 1
    heads: UInt32s  # by slot: the neighbour
    darts: UInt32s  # by slot: the dart that leads to the neighbour


def rows_of(pairs: Pairs, chosen: Flags) -> NeighbourRows:
    """Arrange the chosen pairs by vertex."""
    heads, darts = np.empty((2, 2 * np.count_nonzero(chosen)), np.uint32)
    starts = np.zeros(pairs.vertex_count + 2, np.uint32)
    _fill_rows(pairs, chosen, starts, heads, darts)
    return NeighbourRows(starts[:-1], heads, darts)


def count_corners(pairs: Pairs, threads: Threads) -> UInt32s:
    """Count the triangles of every pair."""
    firsts = pairs.highs.searchsorted(np.arange(pairs.vertex_count + 1, dtype=np.uint32)).astype(np.uint32)
    counts, stride = np.zeros(len(pairs.highs), np.uint32), _TASKS_PER_THREAD * threads.count

    def count(first: int) -> None:
        _count(firsts, pairs.lows, first, stride, np.zeros(pairs.vertex_count, np.uint32), counts)

    threads.run(partial(count, first) for first in range(stride))
    return counts


@kernel
def _fill_rows(pairs: Pairs, chosen: Flags, starts: UInt32s, heads: UInt32s, darts: UInt32s) -> None:
    """Sort the chosen pairs' darts by the vertex that they leave. `starts` has one entry to spare."""
    for pair in range(len(chosen)):
        starts[pairs.highs[pair] + 2] += chosen[pair]
        starts[pairs.lows[pair] + 2] += chosen[pair]
    for vertex in range(2, len(starts)):
        starts[vertex] += starts[vertex - 1]
    for pair in range(len(chosen)):
        coming = starts[pairs.lows[min(pair + 16, len(chosen) - 1)] + 1]
        prefetch(heads, coming)
        prefetch(darts, coming)
        if chosen[pair]:
            high, low = pairs.highs[pair], pairs.lows[pair]
            from_high, from_low = starts[high + 1], starts[low + 1]
            heads[from_high], darts[from_high] = low, 2 * pair
            heads[from_low], darts[from_low] = high, 2 * pair + 1
            starts[high + 1], starts[low + 1] = from_high + 1, from_low + 1


@kernel
def _count(firsts: UInt32s, lows: UInt32s, first: int, stride: int, marks: UInt32s, counts: UInt32s) -> None:
    """Add the triangles whose highest vertex is first, first + stride and so on to their pairs' counts.

    Vertex v is the high end of the pairs firsts[v] to firsts[v + 1] - 1.
    """
    for high in range(first, len(marks), stride):
        begin, end = np.int64(firsts[high]), np.int64(firsts[high + 1])
        for pair in range(begin, end):
            marks[lows[at(pair)]] = pair + 1
            prefetch(lows, firsts[lows[at(pair)]])
        for pair in range(begin, end):
            middle, found = lows[at(pair)], 0
            for onward in range(np.int64(firsts[middle]), np.int64(firsts[middle + 1])):
                if marks[lows[at(onward)]] > begin:  # older marks are of earlier pairs
                    atomic_add(counts, marks[lows[at(onward)]] - 1, 1)
                    atomic_add(counts, onward, 1)
                    found += 1
            if found:
                atomic_add(counts, pair, found)
