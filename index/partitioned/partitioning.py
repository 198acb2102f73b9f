"""A graph cut into parts of a given size.

A pair belongs to the part of its low vertex, so a hub's pairs are spread over many parts, and a triangle is
in at most two. A pair in no triangle is in no part: its skyline is known.

Idea: split the clustered order into stretches of equal work. Then walk along each, adding vertices to a part
until the next would make it too large.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.index.partitioned.clustering import clustered_order
from condtruss.index.partitioned.neighbour_rows import NeighbourRows, count_corners, rows_of
from condtruss.index.partitioned.part import BYTES_PER_PAIR, BYTES_PER_TRIANGLE, Part
from condtruss.index.peeling.flows import HIGHEST_LEVEL
from condtruss.index.peeling.pairs import Pairs, pair_up
from condtruss.runtime.arrays import Bytes, Flags, Int16s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, kernel
from condtruss.runtime.intrinsics import at, prefetch
from condtruss.runtime.threads import Threads


class Survey(NamedTuple):
    """A graph that is ready to be cut."""

    pairs: Pairs
    rows: NeighbourRows  # of the pairs that are in a triangle
    order: UInt32s
    places: UInt32s  # by vertex: its place in the order
    work_before: Int64s  # by place: the corners of the pairs that earlier vertices own
    ceilings: Int16s  # by arc: neither its kc nor its kf can be higher
    least_bytes: int  # enough for any one vertex's part


def survey(arcs: Arcs, threads: Threads) -> Survey:
    """Count the triangles, and put the vertices in the order in which they will be cut."""
    pairs = pair_up(arcs, threads)
    corner_counts = count_corners(pairs, threads)
    rows = rows_of(pairs, corner_counts > 0)
    order = clustered_order(rows)
    places = np.zeros(pairs.vertex_count, np.uint32)
    places[order] = np.arange(len(order), dtype=np.uint32)
    works, ceilings = np.zeros(pairs.vertex_count, np.int64), np.empty(len(arcs.sources), np.int16)
    _tally(pairs, corner_counts, np.zeros_like(places), works, ceilings)
    # Each corner brings at most one triangle, and one pair that is not in the vertex's own row.
    needs = BYTES_PER_PAIR * (np.diff(rows.starts) + works) + BYTES_PER_TRIANGLE * works
    work_before = np.concatenate([[0], works[order].cumsum()])
    return Survey(pairs, rows, order, places, work_before, ceilings, int(needs.max(initial=0)))


def cut(
    graph: Survey, part_bytes: int, count: int, threads: Threads, keep: Callable[[int, Part], None]
) -> list[int]:
    """Cut about `count` parts, or more if they would pass part_bytes. Return their numbers.

    `keep` is given each part with its number, on the thread that made it.
    """
    shares = np.linspace(0, graph.work_before[-1], count + 1)
    stretches = pairwise(np.unique(graph.work_before.searchsorted(shares)).tolist())

    def cut_stretch(first: int, last: int) -> list[int]:
        pair_count, numbers = len(graph.pairs.highs), []
        room = min(pair_count, (part_bytes + graph.least_bytes) // BYTES_PER_PAIR) + 1
        members, marks = np.empty(room, np.uint32), np.zeros(graph.pairs.vertex_count, np.bool_)
        while first < last:
            taken = np.zeros(pair_count // 8 + 1, np.uint8)
            end, size, triangle_count = _gather(
                graph.rows, graph.order, graph.places, first, last, part_bytes, marks, taken, members
            )
            if triangle_count:
                keep(first, _part(graph, np.sort(members[:size]), first, end, triangle_count))
                numbers.append(first)
            first = end
        return numbers

    return [
        number
        for numbers in threads.run(partial(cut_stretch, *ends) for ends in stretches)
        for number in numbers
    ]


def _part(graph: Survey, members: UInt32s, first: int, end: int, triangle_count: int) -> Part:
    highs, lows = graph.pairs.highs[members], graph.pairs.lows[members]
    used = np.zeros(graph.pairs.vertex_count, np.bool_)
    used[highs] = used[lows] = True
    numbers, places = used.cumsum(dtype=np.uint32) - np.uint32(1), graph.places[lows]
    arcs = graph.pairs.arcs.reshape(-1, 2).take(members, axis=0).reshape(-1)
    pairs = Pairs(int(numbers[-1]) + 1, numbers[highs], numbers[lows], arcs)
    return Part(pairs, (first <= places) & (places < end), triangle_count)


@kernel
def _tally(pairs: Pairs, corner_counts: UInt32s, owned: UInt32s, works: Int64s, ceilings: Int16s) -> None:
    """Sum the corners of the pairs that each vertex owns, and give each arc its ceiling."""
    most = 0
    for pair, low in enumerate(pairs.lows):
        works[low] += corner_counts[pair]
        owned[low] += corner_counts[pair] > 0
        most = max(most, owned[low])
    # A truss's lowest vertex owns all its pairs there, and has more of them than the level.
    top = min(most, HIGHEST_LEVEL)
    for dart, arc in enumerate(pairs.arcs):
        prefetch(ceilings, pairs.arcs[min(dart + 32, len(pairs.arcs) - 1)])
        if arc >= 0:
            ceilings[at(arc)] = min(corner_counts[dart >> 1], top)


@kernel
def _gather(
    rows: NeighbourRows,
    order: UInt32s,
    places: UInt32s,
    first: int,
    last: int,
    part_bytes: int,
    marks: Flags,
    taken: Bytes,
    members: UInt32s,
) -> tuple[int, int, int]:
    """List in `members` the pairs of a part that owns order[first], and as many more vertices as fit.

    Return where the part ends in the order, and its numbers of pairs and triangles.
    """
    starts, heads, darts = rows
    size = triangle_count = 0
    for place in range(first, last):
        vertex, before = order[place], (place, size, triangle_count)
        row = range(np.int64(starts[vertex]), np.int64(starts[vertex + 1]))
        for slot in row:
            marks[heads[at(slot)]] = heads[at(slot)] > vertex
            prefetch(heads, starts[heads[at(slot)] + 1] - 1)
        for slot in row:
            other, found = heads[at(slot)], 0
            onward = np.int64(starts[other + 1]) - 1
            while onward >= starts[other] and heads[at(onward)] > max(vertex, other):
                if marks[heads[at(onward)]]:
                    size = _take(darts[at(onward)] >> 1, taken, members, size)
                    found += 1
                onward -= 1
            if found or other > vertex:
                size = _take(darts[at(slot)] >> 1, taken, members, size)
            if not first <= places[other] < place:  # or else the other vertex has counted these
                triangle_count += found
        for slot in row:
            marks[heads[at(slot)]] = False
        if place > first and BYTES_PER_PAIR * size + BYTES_PER_TRIANGLE * triangle_count > part_bytes:
            return before
    return last, size, triangle_count


@inlined
def _take(pair: int, taken: Bytes, members: UInt32s, size: int) -> int:
    """Append the pair to the members unless its bit in `taken` is set. Return their new number."""
    byte, bit = taken[at(pair >> 3)], 1 << (pair & 7)
    taken[at(pair >> 3)], members[at(size)] = byte | bit, pair
    return size + int(byte & bit == 0)
