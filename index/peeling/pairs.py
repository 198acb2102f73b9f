"""A graph as pairs of adjacent vertices, so that an arc and its reverse share one list of triangles.

Needs: no loops and no repeats. Idea: number the vertices by ascending degree, then sort the arcs by their
ends with two counting sorts. A pair's lower vertex is then the one whose neighbours are cheaper to scan.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.index.peeling.support_tables import Supports, doomed_mark
from condtruss.runtime.arrays import Int32s, UInt32s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.intrinsics import at

ABSENT = -1


class Pairs(NamedTuple):
    """Sorted by high and then low vertex. Pair p has the darts 2p (high→low) and 2p + 1 (low→high)."""

    vertex_count: int
    highs: UInt32s
    lows: UInt32s
    arcs: Int32s  # by dart: the arc's place in the input, or ABSENT


def _room_for(vertex_count: int, count: int) -> Pairs:
    highs, lows = np.empty(count, np.uint32), np.empty(count, np.uint32)
    return Pairs(vertex_count, highs, lows, np.full(2 * count, ABSENT, np.int32))


def pair_up(arcs: Arcs) -> Pairs:
    """The pairs of a simple graph."""
    sources, targets = (np.require(ends, np.int32, ["C", "W"]).view(np.uint32) for ends in arcs[1:])
    vertex_count, arc_count = int(arcs.vertex_count), len(sources)
    degrees = np.zeros(vertex_count, np.uint32)
    _count_degrees(sources, targets, degrees)
    narrowest = np.min_scalar_type(degrees.max(initial=0))  # NumPy sorts up to 16 bits by radix
    ranks = np.empty(vertex_count, np.uint32)
    ranks[np.argsort(degrees.astype(narrowest), kind="stable")] = np.arange(vertex_count, dtype=np.uint32)

    low_ends, high_ends = np.zeros((2, vertex_count + 1), np.uint32)
    by_low, by_high = np.empty((2, arc_count, 2), np.uint32)
    _sort_arcs(sources, targets, ranks, low_ends, high_ends, by_low, by_high)
    pairs = _room_for(vertex_count, arc_count)
    count = _join_reverses(high_ends, by_high, pairs)
    return Pairs(vertex_count, pairs.highs[:count], pairs.lows[:count], pairs.arcs[: 2 * count])


def without_doomed(pairs: Pairs, live: UInt32s, supports: Supports) -> Pairs:
    """The live pairs less their doomed arcs, with pairs and vertices renumbered in the same order."""
    kept = _room_for(0, len(live))
    numbers = np.zeros(pairs.vertex_count, np.uint32)
    return kept._replace(vertex_count=_copy_live(pairs, live, supports, doomed_mark(supports), numbers, kept))


@kernel
def _count_degrees(sources: UInt32s, targets: UInt32s, degrees: UInt32s) -> None:
    """Add each arc to the degrees of both its ends."""
    for arc in range(len(sources)):
        degrees[sources[arc]] += 1
        degrees[targets[arc]] += 1


@kernel
def _sort_arcs(
    sources: UInt32s,
    targets: UInt32s,
    ranks: UInt32s,
    low_ends: UInt32s,
    high_ends: UInt32s,
    by_low: UInt32s,
    by_high: UInt32s,
) -> None:
    """Fill by_high with (low, 2 * arc + direction), in runs that stop at high_ends and are sorted by low."""
    for arc in range(len(sources)):
        u, v = ranks[sources[arc]], ranks[targets[arc]]
        low_ends[min(u, v) + 1] += 1
        high_ends[max(u, v) + 1] += 1
    for vertex in range(len(ranks)):
        low_ends[vertex + 1] += low_ends[vertex]
        high_ends[vertex + 1] += high_ends[vertex]
    for arc in range(len(sources)):
        u, v = ranks[sources[arc]], ranks[targets[arc]]
        place = low_ends[min(u, v)]
        low_ends[min(u, v)] = place + 1
        by_low[place, 0], by_low[place, 1] = max(u, v), 2 * arc + (u < v)
    first = 0
    for low in range(len(ranks)):
        for entry in range(first, low_ends[low]):
            high = by_low[at(entry), 0]
            place = high_ends[high]
            high_ends[high] = place + 1
            by_high[place, 0], by_high[place, 1] = low, by_low[at(entry), 1]
        first = low_ends[low]


@kernel
def _join_reverses(high_ends: UInt32s, by_high: UInt32s, pairs: Pairs) -> int:
    """Fill `pairs` from the sorted arcs, joining each arc with its reverse. Return the number of pairs."""
    count = first = 0
    for high in range(pairs.vertex_count):
        previous = -1
        for entry in range(first, high_ends[high]):
            low, directed = by_high[at(entry), 0], by_high[at(entry), 1]
            count += low != previous
            previous = low
            pairs.highs[at(count - 1)], pairs.lows[at(count - 1)] = high, low
            pairs.arcs[at(2 * (count - 1) + (directed & 1))] = directed >> 1
        first = high_ends[high]
    return count


@kernel
def _copy_live(
    pairs: Pairs, live: UInt32s, supports: Supports, mark: int, numbers: UInt32s, kept: Pairs
) -> int:
    """Copy the live pairs' remaining arcs into `kept`, renumbering the vertices. Return how many remain."""
    for pair in live:
        numbers[pairs.highs[pair]] = numbers[pairs.lows[pair]] = 1
    count = 0
    for vertex in range(len(numbers)):
        used = numbers[vertex]
        numbers[vertex] = count
        count += used
    for place in range(len(live)):
        pair = live[place]
        kept.highs[place], kept.lows[place] = numbers[pairs.highs[pair]], numbers[pairs.lows[pair]]
        for direction in range(2):
            present = supports[pair, 2 * direction] < mark >> 1
            kept.arcs[2 * place + direction] = pairs.arcs[2 * pair + direction] if present else ABSENT
    return count
