"""The counting phase of a parallel counting sort by vertex.

Each thread counts its own chunk of the input. The prefix sums then tell each where its entries go.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from condtruss.runtime.arrays import UInt32s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.threads import Threads


def places_by_vertex(
    threads: Threads, length: int, vertex_count: int, count: Callable[[slice, UInt32s], None]
) -> tuple[UInt32s, list[tuple[slice, UInt32s]]]:
    """Split `length` items into chunks, and find where the entries of each vertex go.

    `count` adds one chunk's entries to the counters of their vertices. Return where each vertex's entries
    start, and each chunk with where its own entries of each vertex start.
    """
    chunks = threads.chunks(length, vertex_count)
    starts, places = np.empty(vertex_count + 1, np.uint32), np.zeros((len(chunks), vertex_count), np.uint32)
    shares = list(zip(chunks, places, strict=True))
    threads.run(partial(count, *share) for share in shares)
    _accumulate(places, starts)
    return starts, shares


@kernel
def count_ends(ones: UInt32s, others: UInt32s, counts: UInt32s) -> None:
    """Add each arc or edge to the counts of both its ends."""
    for place in range(len(ones)):
        counts[ones[place]] += 1
        counts[others[place]] += 1


@kernel
def _accumulate(counts: UInt32s, starts: UInt32s) -> None:
    """Replace each count by the sum of those before it, by vertex and then by chunk."""
    total = 0
    for vertex in range(counts.shape[1]):
        starts[vertex] = total
        for chunk in range(len(counts)):
            counts[chunk, vertex], total = total, total + counts[chunk, vertex]
    starts[-1] = total
