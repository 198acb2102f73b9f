"""Turn a simple graph into undirected edges, so that an arc and its reverse share one list of triangles.

The vertices are numbered by ascending degree, and the arcs sorted by their ends with two counting sorts. An
edge's low vertex is then the one whose neighbours are cheaper to scan, as in Chiba and Nishizeki's listing of
triangles ("Arboricity and Subgraph Listing Algorithms", 1985).
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.index.peeling.counting_sort import count_ends, places_by_vertex
from condtruss.index.peeling.support_tables import Supports, absent_mark
from condtruss.runtime.arrays import Int32s, UInt32s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.intrinsics import at
from condtruss.runtime.threads import Threads

ABSENT = -1


class Edges(NamedTuple):
    """Undirected edges, sorted by high and then low vertex.

    Edge e has the half-edges 2e (high→low) and 2e + 1 (low→high), of which one or both are arcs.
    """

    vertex_count: int
    highs: UInt32s
    lows: UInt32s
    arcs: Int32s  # by half-edge: the arc's place in the input, or ABSENT


def _room_for(vertex_count: int, count: int) -> Edges:
    highs, lows = np.empty(count, np.uint32), np.empty(count, np.uint32)
    return Edges(vertex_count, highs, lows, np.full(2 * count, ABSENT, np.int32))


def undirected_edges(arcs: Arcs, threads: Threads) -> Edges:
    """Return the undirected edges of a graph that has no loops and no repeats."""
    sources, targets = (np.require(ends, np.int32, ["C", "W"]).view(np.uint32) for ends in arcs[1:])
    vertex_count, arc_count = int(arcs.vertex_count), len(sources)
    degrees = np.zeros(vertex_count, np.uint32)
    count_ends(sources, targets, degrees)
    narrowest = np.min_scalar_type(degrees.max(initial=0))  # NumPy sorts up to 16 bits by radix
    ranks = np.empty(vertex_count, np.uint32)
    ranks[np.argsort(degrees.astype(narrowest), kind="stable")] = np.arange(vertex_count, dtype=np.uint32)

    high_starts, by_high = _sorted_by_high(*_sorted_by_low(sources, targets, ranks, threads), threads)
    edges = _room_for(vertex_count, arc_count)
    count = _join_reverses(high_starts, by_high, edges)
    return Edges(vertex_count, edges.highs[:count], edges.lows[:count], edges.arcs[: 2 * count])


def remaining_edges(edges: Edges, live: UInt32s, supports: Supports) -> Edges:
    """Return the live edges without their absent arcs, renumbering edges and vertices in the same order."""
    kept = _room_for(0, len(live))
    numbers = np.zeros(edges.vertex_count, np.uint32)
    return kept._replace(vertex_count=_copy_live(edges, live, supports, absent_mark(supports), numbers, kept))


def _sorted_by_low(
    sources: UInt32s, targets: UInt32s, ranks: UInt32s, threads: Threads
) -> tuple[UInt32s, UInt32s]:
    """Return where each low vertex's arcs start, and the arcs as (high, 2 * arc + direction)."""

    def count(chunk: slice, counts: UInt32s) -> None:
        _count_lows(sources[chunk], targets[chunk], ranks, counts)

    starts, shares = places_by_vertex(threads, len(sources), len(ranks), count)
    by_low = np.empty((len(sources), 2), np.uint32)
    threads.run(
        partial(_place_by_low, sources[chunk], targets[chunk], chunk.start, ranks, places, by_low)
        for chunk, places in shares
    )
    return starts, by_low


def _sorted_by_high(low_starts: UInt32s, by_low: UInt32s, threads: Threads) -> tuple[UInt32s, UInt32s]:
    """Return where each high vertex's arcs start, and the arcs as (low, 2 * arc + direction), by low."""
    starts, shares = places_by_vertex(
        threads, len(by_low), len(low_starts) - 1, lambda chunk, counts: _count_highs(by_low[chunk], counts)
    )
    by_high = np.empty_like(by_low)
    threads.run(
        partial(_place_by_high, low_starts, by_low, chunk.start, chunk.stop, places, by_high)
        for chunk, places in shares
    )
    return starts, by_high


@kernel
def _count_lows(sources: UInt32s, targets: UInt32s, ranks: UInt32s, counts: UInt32s) -> None:
    """Add each arc to the count of its low vertex."""
    for arc in range(len(sources)):
        counts[min(ranks[sources[arc]], ranks[targets[arc]])] += 1


@kernel
def _place_by_low(
    sources: UInt32s, targets: UInt32s, first_arc: int, ranks: UInt32s, places: UInt32s, by_low: UInt32s
) -> None:
    """Put each arc at the next place of its low vertex."""
    for arc in range(len(sources)):
        u, v = ranks[sources[arc]], ranks[targets[arc]]
        place = places[min(u, v)]
        places[min(u, v)] = place + 1
        by_low[place, 0], by_low[place, 1] = max(u, v), 2 * (first_arc + arc) + (u < v)


@kernel
def _count_highs(by_low: UInt32s, counts: UInt32s) -> None:
    """Add each arc to the count of its high vertex."""
    for entry in range(len(by_low)):
        counts[by_low[entry, 0]] += 1


@kernel
def _place_by_high(
    low_starts: UInt32s, by_low: UInt32s, first: int, last: int, places: UInt32s, by_high: UInt32s
) -> None:
    """Put each arc of by_low[first:last] at the next place of its high vertex."""
    for low in range(len(places)):
        for entry in range(max(first, low_starts[low]), min(last, low_starts[low + 1])):
            high = by_low[at(entry), 0]
            place = places[high]
            places[high] = place + 1
            by_high[place, 0], by_high[place, 1] = low, by_low[at(entry), 1]


@kernel
def _join_reverses(high_starts: UInt32s, by_high: UInt32s, edges: Edges) -> int:
    """Fill `edges` from the sorted arcs, joining each arc with its reverse. Return the number of edges."""
    count = 0
    for high in range(edges.vertex_count):
        previous = -1
        for entry in range(np.int64(high_starts[high]), np.int64(high_starts[high + 1])):
            low, directed = by_high[at(entry), 0], by_high[at(entry), 1]
            count += low != previous
            previous = low
            edges.highs[at(count - 1)], edges.lows[at(count - 1)] = high, low
            edges.arcs[at(2 * (count - 1) + (directed & 1))] = directed >> 1
    return count


@kernel
def _copy_live(
    edges: Edges, live: UInt32s, supports: Supports, absent: int, numbers: UInt32s, kept: Edges
) -> int:
    """Copy the live edges' remaining arcs into `kept`, renumbering the vertices. Return how many remain."""
    for edge in live:
        numbers[edges.highs[edge]] = numbers[edges.lows[edge]] = 1
    count = 0
    for vertex in range(len(numbers)):
        used = numbers[vertex]
        numbers[vertex] = count
        count += used
    for place in range(len(live)):
        edge = live[place]
        kept.highs[place], kept.lows[place] = numbers[edges.highs[edge]], numbers[edges.lows[edge]]
        for direction in range(2):
            present = supports[edge, 2 * direction] < absent >> 1
            kept.arcs[2 * place + direction] = edges.arcs[2 * edge + direction] if present else ABSENT
    return count
