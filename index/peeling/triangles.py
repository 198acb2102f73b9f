"""List each edge's triangles, and count the supports that they add up to.

The neighbours of all vertices are stored in CSR form, where an *offset* is the place of one of them. A listed
triangle is the common neighbour's positions among the neighbours of the edge's two ends. Those fit in 32 bits
together, and a peel that follows them reads two short ranges of memory.

We mark the high vertex's neighbours once, then scan those of each of its low vertices. That finds a triangle
three times, but without a branch, writing in order, and with no thread touching another's output.
"""

from bisect import bisect_left
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from condtruss.index.peeling.counting_sort import count_ends, places_by_vertex
from condtruss.index.peeling.edges import ABSENT, Edges
from condtruss.index.peeling.intersection import UNLISTED
from condtruss.index.peeling.support_tables import GAINS, IN, OUT, Supports, absent_mark, empty_supports
from condtruss.runtime.arrays import Bytes, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, kernel
from condtruss.runtime.intrinsics import at, prefetch
from condtruss.runtime.threads import Threads

_SCANNED_PER_TASK = 2**21
_MOST_TASKS_PER_THREAD = 4  # each task leaves the last huge page of its lists partly empty

# All that a peel reads about one edge, in half a cache line.
_RECORD = np.dtype(
    [
        ("first", np.int64),  # its triangles are lists[first : first + count]
        ("count", np.uint32),
        ("shift", np.uint32),  # a triangle is (position at the high end << shift) + position at the low end
        ("high_start", np.uint32),  # where the neighbours of each end start
        ("low_start", np.uint32),
        ("high_offset", np.uint32),  # where the edge is among them
        ("low_offset", np.uint32),
    ],
    align=True,
)


class SortedNeighbours(NamedTuple):
    """Vertex v has the neighbours vertices[starts[v] : starts[v + 1]], in ascending order."""

    starts: UInt32s
    vertices: UInt32s


class Triangles(NamedTuple):
    """The edges' triangles. No peel changes them, so all levels share one copy."""

    neighbours: SortedNeighbours | None  # kept only if some edge has no list
    half_edges: UInt32s  # by offset: the half-edge that leads to the neighbour
    records: NDArray[Any]  # by edge
    lists: UInt32s
    most_per_edge: int  # no edge has more triangles


class Listing(NamedTuple):
    """Triangles with the state that a peel starts from."""

    triangles: Triangles
    directions: Bytes  # by offset
    supports: Supports
    list_bytes: int


def list_triangles(edges: Edges, threads: Threads, most_bytes: int) -> Listing:
    """Count the supports of at least one edge, and keep as many lists of triangles as fit in most_bytes."""
    edge_count = len(edges.highs)
    starts, shares = places_by_vertex(
        threads,
        edge_count,
        edges.vertex_count,
        lambda chunk, counts: count_ends(edges.highs[chunk], edges.lows[chunk], counts),
    )
    neighbours = SortedNeighbours(starts, np.empty(2 * edge_count, np.uint32))
    half_edges, directions = np.empty(2 * edge_count, np.uint32), np.empty(2 * edge_count, np.uint8)
    records = np.empty(edge_count, _RECORD)
    lengths = threads.run(
        partial(
            _fill_csr, edges, chunk.start, chunk.stop, places, neighbours, half_edges, directions, records
        )
        for chunk, places in shares
    )
    # Until the edges are listed, `first` is the number of neighbours that the earlier edges scan.
    scanned_before, scanned, longest = records["first"], 0, max(greatest for _, greatest in lengths)
    for (chunk, _), (total, _) in zip(shares, lengths, strict=True):
        if scanned:
            scanned_before[chunk] += scanned
        scanned += total

    # Each task gets room for a triangle per neighbour that it scans. What it leaves untouched costs nothing.
    room = min(scanned, most_bytes // 4)
    lists, supports = np.empty(room, np.uint32), empty_supports(edge_count, longest)
    task_count = min(scanned // _SCANNED_PER_TASK + 1, _MOST_TASKS_PER_THREAD * threads.count)
    firsts = {bisect_left(scanned_before, scanned * task // task_count) for task in range(task_count)}
    cuts = [(edge, int(scanned_before[edge]) * room // scanned) for edge in sorted(firsts - {edge_count})]

    def work(first: int, begin: int, last: int, limit: int) -> tuple[int, int]:
        marks, found = np.zeros(edges.vertex_count, np.uint32), np.empty(longest + 1, np.int64)
        output = records, lists, supports, absent_mark(supports)
        end, unlisted = _list(edges, neighbours, directions, *output, first, last, begin, limit, marks, found)
        return end - begin, unlisted

    tasks = (partial(work, *start, *stop) for start, stop in pairwise([*cuts, (edge_count, room)]))
    used, unlisted = map(sum, zip(*threads.run(tasks), strict=True))
    triangles = Triangles(neighbours if unlisted else None, half_edges, records, lists, longest)
    return Listing(triangles, directions, supports, 4 * used)


@kernel
def _fill_csr(
    edges: Edges,
    first: int,
    last: int,
    places: UInt32s,
    neighbours: SortedNeighbours,
    half_edges: UInt32s,
    directions: Bytes,
    records: NDArray[Any],
) -> tuple[int, int]:
    """Enter the edges first to last - 1 at both ends. Return the sum and the maximum of their low degrees."""
    starts, vertices = neighbours
    scanned = longest = 0
    for edge in range(first, last):
        coming = places[edges.lows[at(min(edge + 16, len(records) - 1))]]
        prefetch(vertices, coming)
        prefetch(half_edges, coming)
        prefetch(directions, coming)
        high, low = edges.highs[at(edge)], edges.lows[at(edge)]
        from_high, from_low = places[high], places[low]
        places[high], places[low] = from_high + 1, from_low + 1
        down, up = edges.arcs[at(2 * edge)] != ABSENT, edges.arcs[at(2 * edge + 1)] != ABSENT
        vertices[from_high], half_edges[from_high], directions[from_high] = (
            low,
            2 * edge,
            OUT * down + IN * up,
        )
        vertices[from_low], half_edges[from_low], directions[from_low] = (
            high,
            2 * edge + 1,
            OUT * up + IN * down,
        )
        record = records[at(edge)]
        record.first = scanned
        record.high_start, record.high_offset = starts[high], from_high
        record.low_start, record.low_offset = starts[low], from_low
        degree = np.int64(starts[at(low + 1)]) - starts[low]
        scanned += degree
        longest = max(longest, degree)
    return scanned, longest


@kernel
def _list(
    edges: Edges,
    neighbours: SortedNeighbours,
    directions: Bytes,
    records: NDArray[Any],
    lists: UInt32s,
    supports: Supports,
    absent: int,
    first: int,
    last: int,
    end: int,
    limit: int,
    marks: UInt32s,
    found: Int64s,
) -> tuple[int, int]:
    """List the triangles of the edges first to last - 1 in lists[end:limit], and count their supports.

    Return where the lists end, and how many edges have none.
    """
    starts, vertices = neighbours
    edge, unlisted = first, 0
    while edge < last:
        high = edges.highs[at(edge)]
        high_start = starts[high]
        high_degree = np.int64(starts[at(high + 1)]) - high_start
        for position in range(high_degree):
            marks[vertices[at(high_start + position)]] = position + 1
        while edge < last and edges.highs[at(edge)] == high:
            coming = records[at(min(edge + 4, last - 1))].low_start
            for line in range(4):
                prefetch(vertices, coming + 16 * line)
            prefetch(directions, coming)
            record = records[at(edge)]
            low_start = record.low_start
            low_degree = np.int64(starts[at(edges.lows[at(edge)] + 1)]) - low_start
            count = 0
            for position in range(low_degree):
                marked = marks[vertices[at(low_start + position)]]
                found[at(count)] = (np.int64(marked) << 32) + position
                count += marked != 0

            shift = 16 if high_degree <= 1 << 16 else _bit_length(low_degree)
            listed = (end + count <= limit) & (low_degree <= 1 << shift) & (high_degree << shift <= 1 << 32)
            record.first, record.count, record.shift = end, count, shift if listed else UNLISTED
            down = up = 0
            for triangle in range(count):
                in_high, in_low = (found[at(triangle)] >> 32) - 1, found[at(triangle)] & 0xFFFFFFFF
                shape = at(4 * directions[at(high_start + in_high)] + directions[at(low_start + in_low)])
                down += GAINS[shape, 0]
                up += GAINS[shape, 1]
                if listed:
                    lists[at(end + triangle)] = (in_high << shift) + in_low
            end += count * listed
            unlisted += not listed

            for direction in range(2):
                total, present = up if direction else down, directions[record.high_offset] >> direction & 1
                supports[at(edge), at(2 * direction)] = total & 0xFFFFFFFF if present else absent
                supports[at(edge), at(2 * direction + 1)] = total >> 32 if present else absent
            edge += 1
        for position in range(high_degree):
            marks[vertices[at(high_start + position)]] = 0
    return end, unlisted


@inlined
def _bit_length(number: int) -> int:
    """Count the binary digits of a number that is not negative."""
    bits = 0
    while number >> bits:
        bits += 1
    return bits
