"""Find the common neighbours of two vertices, ignoring direction.

The arcs must be sorted by source and then target. Only the transposition reads the whole graph: a vertex's
out-arcs and in-arcs are merged into one sorted list of CSR neighbours when it is first asked for.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.runtime.arrays import Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, kernel, step

NO_ARC = -1
_OFFSETS_USED, _MARKED = range(2)
_READS_PER_MERGED_OFFSET = 8
_READS_PER_BISECTION = 24


class LazyAdjacency(NamedTuple):
    """A graph whose lists of neighbours are merged only when they are first needed."""

    sources: Int32s
    targets: Int32s
    out_starts: Int32s
    in_starts: Int32s
    by_target: Int32s  # the arcs, sorted by target and then source
    offset_ranges: Int64s  # per vertex: first and last + 1, or zeros until it is merged
    neighbours: UInt32s  # per offset
    offset_arcs: Int32s  # per offset: the arc to the neighbour and the arc back, or NO_ARC
    marks: Int32s  # per vertex: the offset to it from the marked vertex, if within that one's range
    common: UInt32s  # the answer of `intersect`: from each end, the offsets to the common neighbours
    state: Int64s


def lazy_adjacency_of(arcs: Arcs) -> LazyAdjacency:
    """Transpose the arcs, and make room for the lists of neighbours."""
    vertex_count, arc_count = arcs.vertex_count, len(arcs.sources)
    out_starts, in_starts = np.zeros(vertex_count + 1, np.int32), np.zeros(vertex_count + 2, np.int32)
    by_target = np.empty(arc_count, np.int32)
    _transpose(arcs.sources.view(np.uint32), arcs.targets.view(np.uint32), out_starts, in_starts, by_target)
    return LazyAdjacency(
        sources=arcs.sources,
        targets=arcs.targets,
        out_starts=out_starts,
        in_starts=in_starts,
        by_target=by_target,
        offset_ranges=np.zeros((vertex_count, 2), np.int64),
        neighbours=np.empty(2 * arc_count, np.uint32),
        offset_arcs=np.empty((2 * arc_count, 2), np.int32),
        marks=np.full(vertex_count, -1, np.int32),
        common=np.empty((2, vertex_count), np.uint32),
        state=np.array([0, -1], np.int64),
    )


@kernel
def _transpose(
    sources: UInt32s, targets: UInt32s, out_starts: Int32s, in_starts: Int32s, by_target: Int32s
) -> None:
    """Find where each vertex's out-arcs and in-arcs start, and sort the arcs by target into `by_target`."""
    for arc in range(len(sources)):
        out_starts[sources[arc] + 1] = arc + 1
        in_starts[targets[arc] + 2] += 1
    for vertex in range(1, len(out_starts)):
        out_starts[vertex] = max(out_starts[vertex], out_starts[vertex - 1])
        in_starts[vertex + 1] += in_starts[vertex]
    # Each start was counted one place to the right, where filling turns it into the next vertex's start.
    for arc in range(len(sources)):
        by_target[in_starts[targets[arc] + 1]] = arc
        in_starts[targets[arc] + 1] += 1


@step
def _merge(graph: LazyAdjacency, vertex: int) -> int:
    """List the vertex's neighbours unless that is done, and return how many were written."""
    if graph.offset_ranges[vertex, 1]:
        return 0
    offset = first = graph.state[_OFFSETS_USED]
    out, out_end = graph.out_starts[vertex], graph.out_starts[vertex + 1]
    into, into_end = graph.in_starts[vertex], graph.in_starts[vertex + 1]
    beyond = len(graph.marks)
    while out < out_end or into < into_end:
        target = graph.targets[out] if out < out_end else beyond
        source = graph.sources[graph.by_target[into]] if into < into_end else beyond
        graph.neighbours[offset] = min(source, target)
        graph.offset_arcs[offset, 0] = out if target <= source else NO_ARC
        graph.offset_arcs[offset, 1] = graph.by_target[into] if source <= target else NO_ARC
        out += target <= source
        into += source <= target
        offset += 1
    graph.offset_ranges[vertex, 0], graph.offset_ranges[vertex, 1] = first, offset
    graph.state[_OFFSETS_USED] = offset
    return int(offset - first)


@inlined
def _bisect(neighbours: UInt32s, low: int, high: int, wanted: int) -> int:
    """Return the last offset in the range whose neighbour is at most the wanted one, or else the first."""
    size = high - low
    while size > 1:
        half = size >> 1
        low += half * (neighbours[low + half] <= wanted)
        size -= half
    return low


@inlined
def intersect(graph: LazyAdjacency, u: int, v: int) -> tuple[int, int]:
    """Fill `common` with the offsets u-w and v-w. Return how many w there are, and the work done."""
    read = _READS_PER_MERGED_OFFSET * (_merge(graph, u) + _merge(graph, v))
    ranges, neighbours, marks, common = graph.offset_ranges, graph.neighbours, graph.marks, graph.common
    end = int(ranges[u, 1] - ranges[u, 0] > ranges[v, 1] - ranges[v, 0])
    small, large = (v, u) if end else (u, v)
    small_degree, large_degree = ranges[small, 1] - ranges[small, 0], ranges[large, 1] - ranges[large, 0]
    found = 0
    if graph.state[_MARKED] != large and large_degree > _READS_PER_BISECTION * small_degree:
        for offset in range(ranges[small, 0], ranges[small, 1]):
            other = _bisect(neighbours, ranges[large, 0], ranges[large, 1], neighbours[offset])
            common[end, found], common[1 - end, found] = offset, other
            found += neighbours[other] == neighbours[offset]
        return found, read + _READS_PER_BISECTION * small_degree
    # Consecutive edges often share an end, and then its marks are still good.
    if graph.state[_MARKED] == small:
        small, large, end = large, small, 1 - end
    first, last = ranges[large, 0], ranges[large, 1]
    if graph.state[_MARKED] != large:
        graph.state[_MARKED] = large
        marked = neighbours[first:last]
        for place in range(len(marked)):
            marks[marked[place]] = first + place
        read += last - first
    # Unsigned indices and no branches: a repair spends much of its time in this loop.
    scanned, hits = neighbours[ranges[small, 0] : ranges[small, 1]], common[end]
    for place in range(len(scanned)):
        hits[np.uint64(found)] = place
        mark = marks[scanned[place]]
        found += (first <= mark) & (mark < last)
    for place in range(found):
        common[1 - end, place] = marks[scanned[hits[place]]]
        hits[place] += ranges[small, 0]
    return found, read + len(scanned)
