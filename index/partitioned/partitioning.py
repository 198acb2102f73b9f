"""Cut a graph into partitions of a given size.

An edge belongs to the partition of its low vertex, so a hub's edges are spread over many partitions, and a
triangle is in at most two. An edge in no triangle is in no partition: its skyline is known.

We split the clustered order into ranges of equal work. Then we walk along each, adding vertices to a
partition until the next would make it too large.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.index.partitioned.adjacency import Adjacency, adjacency_of, count_triangles
from condtruss.index.partitioned.clustering import clustered_order
from condtruss.index.partitioned.partition import BYTES_PER_EDGE, BYTES_PER_TRIANGLE, Partition
from condtruss.index.peeling.edges import Edges, undirected_edges
from condtruss.index.peeling.flows import HIGHEST_LEVEL
from condtruss.runtime.arrays import Bytes, Flags, Int16s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, kernel
from condtruss.runtime.intrinsics import at, prefetch
from condtruss.runtime.threads import Threads


class OrderedGraph(NamedTuple):
    """A graph that is ready to be cut."""

    edges: Edges
    adjacency: Adjacency  # of the edges that are in a triangle
    order: UInt32s
    places: UInt32s  # by vertex: its place in the order
    work_before: Int64s  # by place: the triangles of the edges that earlier vertices own
    ceilings: Int16s  # by arc: neither its kc nor its kf can be higher
    least_bytes: int  # enough for any one vertex's partition


def order_vertices(arcs: Arcs, threads: Threads) -> OrderedGraph:
    """Count the triangles, and put the vertices in the order in which they will be cut."""
    edges = undirected_edges(arcs, threads)
    triangle_counts = count_triangles(edges, threads)
    adjacency = adjacency_of(edges, triangle_counts > 0)
    order = clustered_order(adjacency)
    places = np.zeros(edges.vertex_count, np.uint32)
    places[order] = np.arange(len(order), dtype=np.uint32)
    works, ceilings = np.zeros(edges.vertex_count, np.int64), np.empty(len(arcs.sources), np.int16)
    _tally(edges, triangle_counts, np.zeros_like(places), works, ceilings)
    # Each triangle brings at most one triangle, and one edge that is not at the vertex itself.
    needs = BYTES_PER_EDGE * (np.diff(adjacency.starts) + works) + BYTES_PER_TRIANGLE * works
    work_before = np.concatenate([[0], works[order].cumsum()])
    return OrderedGraph(edges, adjacency, order, places, work_before, ceilings, int(needs.max(initial=0)))


def cut(
    graph: OrderedGraph,
    partition_bytes: int,
    count: int,
    threads: Threads,
    keep: Callable[[int, Partition], None],
) -> list[int]:
    """Cut about `count` partitions, or more if they would pass partition_bytes. Return their numbers.

    `keep` is given each partition with its number, on the thread that made it.
    """
    shares = np.linspace(0, graph.work_before[-1], count + 1)
    ranges = pairwise(np.unique(graph.work_before.searchsorted(shares)).tolist())

    def cut_range(first: int, last: int) -> list[int]:
        edge_count, numbers = len(graph.edges.highs), []
        room = min(edge_count, (partition_bytes + graph.least_bytes) // BYTES_PER_EDGE) + 1
        members, marks = np.empty(room, np.uint32), np.zeros(graph.edges.vertex_count, np.bool_)
        while first < last:
            taken = np.zeros(edge_count // 8 + 1, np.uint8)
            end, size, triangle_count = _gather(
                graph.adjacency,
                graph.order,
                graph.places,
                first,
                last,
                partition_bytes,
                marks,
                taken,
                members,
            )
            if triangle_count:
                keep(first, _partition(graph, np.sort(members[:size]), first, end, triangle_count))
                numbers.append(first)
            first = end
        return numbers

    return [
        number for numbers in threads.run(partial(cut_range, *ends) for ends in ranges) for number in numbers
    ]


def _partition(graph: OrderedGraph, members: UInt32s, first: int, end: int, triangle_count: int) -> Partition:
    """Copy the member edges into a partition that owns the vertices order[first:end]."""
    highs, lows = graph.edges.highs[members], graph.edges.lows[members]
    used = np.zeros(graph.edges.vertex_count, np.bool_)
    used[highs] = used[lows] = True
    numbers, places = used.cumsum(dtype=np.uint32) - np.uint32(1), graph.places[lows]
    arcs = graph.edges.arcs.reshape(-1, 2).take(members, axis=0).reshape(-1)
    edges = Edges(int(numbers[-1]) + 1, numbers[highs], numbers[lows], arcs)
    return Partition(edges, (first <= places) & (places < end), triangle_count)


@kernel
def _tally(edges: Edges, triangle_counts: UInt32s, owned: UInt32s, works: Int64s, ceilings: Int16s) -> None:
    """Sum the triangles of the edges that each vertex owns, and give each arc its ceiling."""
    most = 0
    for edge, low in enumerate(edges.lows):
        works[low] += triangle_counts[edge]
        owned[low] += triangle_counts[edge] > 0
        most = max(most, owned[low])
    # A truss's lowest vertex owns all its edges there, and has more of them than the level.
    top = min(most, HIGHEST_LEVEL)
    for half_edge, arc in enumerate(edges.arcs):
        prefetch(ceilings, edges.arcs[min(half_edge + 32, len(edges.arcs) - 1)])
        if arc >= 0:
            ceilings[at(arc)] = min(triangle_counts[half_edge >> 1], top)


@kernel
def _gather(
    adjacency: Adjacency,
    order: UInt32s,
    places: UInt32s,
    first: int,
    last: int,
    partition_bytes: int,
    marks: Flags,
    taken: Bytes,
    members: UInt32s,
) -> tuple[int, int, int]:
    """List in `members` the edges of a partition that owns order[first], and as many more vertices as fit.

    Return where the partition ends in the order, and its numbers of edges and triangles.
    """
    starts, neighbours, half_edges = adjacency
    size = triangle_count = 0
    for place in range(first, last):
        vertex, before = order[place], (place, size, triangle_count)
        offsets = range(np.int64(starts[vertex]), np.int64(starts[vertex + 1]))
        for offset in offsets:
            marks[neighbours[at(offset)]] = neighbours[at(offset)] > vertex
            prefetch(neighbours, starts[neighbours[at(offset)] + 1] - 1)
        for offset in offsets:
            other, found = neighbours[at(offset)], 0
            onward = np.int64(starts[other + 1]) - 1
            while onward >= starts[other] and neighbours[at(onward)] > max(vertex, other):
                if marks[neighbours[at(onward)]]:
                    size = _take(half_edges[at(onward)] >> 1, taken, members, size)
                    found += 1
                onward -= 1
            if found or other > vertex:
                size = _take(half_edges[at(offset)] >> 1, taken, members, size)
            if not first <= places[other] < place:  # or else the other vertex has counted these
                triangle_count += found
        for offset in offsets:
            marks[neighbours[at(offset)]] = False
        if place > first and BYTES_PER_EDGE * size + BYTES_PER_TRIANGLE * triangle_count > partition_bytes:
            return before
    return last, size, triangle_count


@inlined
def _take(edge: int, taken: Bytes, members: UInt32s, size: int) -> int:
    """Append the edge to the members unless its bit in `taken` is set. Return their new number."""
    byte, bit = taken[at(edge >> 3)], 1 << (edge & 7)
    taken[at(edge >> 3)], members[at(size)] = byte | bit, edge
    return size + int(byte & bit == 0)
