"""Choose the vertices to draw when an answer is too large to draw whole."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.intp]

# A longer path would fill the picture, and every hop costs a pass over the arcs.
_MOST_HOPS = 30
_UNREACHED = _MOST_HOPS + 1
_NEIGHBOURS_OF_QUERY = 6


class NumberedArcs(NamedTuple):
    """An answer whose vertices are numbered from 0."""

    sources: Numbers
    targets: Numbers
    trussness: Numbers
    vertex_count: int


def tightest_part(arcs: NumberedArcs, query: Numbers, most_vertices: int, most_arcs: int) -> Numbers:
    """Choose the query, a shortest path from each of its vertices to the tightest arcs, and a part there.

    The query takes up to half of `most_vertices` and the paths come next. `most_arcs` limits only the rest.
    """
    query = query[: most_vertices // 2]
    centre = _centre(arcs, query)
    kept = dict.fromkeys([*query.tolist(), centre])
    towards_centre = _steps_towards(arcs, centre)
    for vertex in query.tolist():
        path = []
        while (vertex := int(towards_centre[vertex])) >= 0:
            path.append(vertex)
        if len(kept.keys() | path) <= most_vertices:
            kept.update(dict.fromkeys(path))

    # A query vertex in another component has no path, and would stand alone without these.
    for vertex in query.tolist():
        neighbours, trussness = _arcs_at(arcs, vertex)
        tightest_first = neighbours[np.lexsort((neighbours, -trussness))]
        for neighbour in tightest_first[: max(1, _NEIGHBOURS_OF_QUERY // len(query))].tolist():
            if len(kept) < most_vertices:
                kept[neighbour] = None
    return _grow(arcs, list(kept), most_vertices, most_arcs)


def _centre(arcs: NumberedArcs, query: Numbers) -> int:
    """Choose the end of a tightest arc that is nearest to the query, and of those the one with most such."""
    hops = _hops(arcs, query)
    trussness = np.where(hops[arcs.sources] < _UNREACHED, arcs.trussness, -1)
    tightest = trussness == trussness.max()
    ends, counts = np.unique_counts(np.concatenate([arcs.sources[tightest], arcs.targets[tightest]]))
    return int(ends[np.lexsort((ends, -counts, hops[ends]))[0]])


def _hops(arcs: NumberedArcs, starts: Numbers) -> NDArray[np.int8]:
    """Count the hops from the starts to each vertex, ignoring direction, by breadth-first search."""
    hops = np.full(arcs.vertex_count, _UNREACHED, np.int8)
    hops[starts] = 0
    for hop in range(1, _UNREACHED):
        reached = hops < hop
        leaving = reached[arcs.sources] != reached[arcs.targets]
        if not leaving.any():
            break
        for ends in (arcs.sources[leaving], arcs.targets[leaving]):
            hops[ends[~reached[ends]]] = hop
    return hops


def _steps_towards(arcs: NumberedArcs, centre: int) -> Numbers:
    """Find each vertex's next vertex on a shortest path to the centre, by its tightest arc, or else -1."""
    hops = _hops(arcs, np.array([centre]))
    # Trussness and vertex share a number, so that one maximum picks both.
    best = np.full(arcs.vertex_count, -1, np.intp)
    for here, there in ((arcs.sources, arcs.targets), (arcs.targets, arcs.sources)):
        nearer = (hops[there] < hops[here]) & (hops[here] < _UNREACHED)
        np.maximum.at(best, here[nearer], arcs.trussness[nearer] * arcs.vertex_count + there[nearer])
    return np.where(best < 0, -1, best % arcs.vertex_count)


def _arcs_at(arcs: NumberedArcs, vertex: int) -> tuple[Numbers, Numbers]:
    """Return the other end and the trussness of each arc into or out of a vertex."""
    rows = np.flatnonzero((arcs.sources == vertex) | (arcs.targets == vertex))
    return arcs.sources[rows] + arcs.targets[rows] - vertex, arcs.trussness[rows]


def _grow(arcs: NumberedArcs, required: list[int], most_vertices: int, most_arcs: int) -> Numbers:
    """Grow a part from the required vertices until a limit is met.

    The next vertex is the one with the tightest arc to the part, or of equals the one with most arcs to it.
    """
    inside = np.zeros(arcs.vertex_count, np.bool_)
    tightest_arc = np.zeros(arcs.vertex_count, np.intp)
    arcs_to_part = np.zeros(arcs.vertex_count, np.intp)
    arc_count = 0
    for size in range(most_vertices):
        if size < len(required):
            vertex = required[size]
        else:
            candidates = np.flatnonzero((arcs_to_part > 0) & ~inside)
            if not len(candidates):
                break
            candidates = candidates[tightest_arc[candidates] == tightest_arc[candidates].max()]
            vertex = int(candidates[arcs_to_part[candidates].argmax()])
            if arc_count + arcs_to_part[vertex] > most_arcs:
                break
        inside[vertex] = True
        arc_count += int(arcs_to_part[vertex])
        neighbours, trussness = _arcs_at(arcs, vertex)
        np.add.at(arcs_to_part, neighbours, 1)
        np.maximum.at(tightest_arc, neighbours, trussness)
    return np.flatnonzero(inside)
