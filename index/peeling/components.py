"""Group edges by weakly connected component, with a union-find forest and a counting sort."""

import numpy as np

from condtruss.index.peeling.edges import Edges
from condtruss.runtime.arrays import UInt32s
from condtruss.runtime.compiler import inlined, kernel


def by_component(edges: Edges, live: UInt32s) -> tuple[UInt32s, UInt32s]:
    """Return the live edges grouped by component, each in its old order, and the bounds of the groups."""
    parents = np.arange(edges.vertex_count, dtype=np.uint32)
    grouped, bounds = np.empty_like(live), np.empty(edges.vertex_count + 1, np.uint32)
    count = _group(edges.highs, edges.lows, live, parents, np.zeros_like(parents), grouped, bounds)
    return grouped, bounds[: count + 1]


@inlined
def _root(parents: UInt32s, vertex: np.uint32) -> np.uint32:
    """Find the root of the vertex's tree, halving the path to it."""
    while parents[vertex] != vertex:
        parents[vertex] = parents[parents[vertex]]
        vertex = parents[vertex]
    return vertex


@kernel
def _group(
    highs: UInt32s,
    lows: UInt32s,
    live: UInt32s,
    parents: UInt32s,
    places: UInt32s,
    grouped: UInt32s,
    bounds: UInt32s,
) -> int:
    """Sort the live edges into `grouped` by component, fill `bounds`, and return the number of components."""
    for edge in live:  # high vertices come in ascending order, so each is still a root
        parents[_root(parents, lows[edge])] = highs[edge]
    for vertex in range(len(parents) - 1, -1, -1):
        parents[vertex] = parents[parents[vertex]]
    for edge in live:
        places[parents[highs[edge]]] += 1
    count = total = 0
    for root in range(len(parents)):
        size = places[root]
        places[root] = bounds[count] = total
        count += size > 0
        total += size
    bounds[count] = total
    for edge in live:
        root = parents[highs[edge]]
        grouped[places[root]] = edge
        places[root] += 1
    return count
