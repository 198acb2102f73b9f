"""Pairs grouped by weakly connected component, by union-find and a counting sort."""

import numpy as np

from condtruss.index.peeling.pairs import Pairs
from condtruss.runtime.arrays import UInt32s
from condtruss.runtime.compiler import inlined, kernel


def by_component(pairs: Pairs, live: UInt32s) -> tuple[UInt32s, UInt32s]:
    """The live pairs, in order within each component, and the bounds of the components among them."""
    parents = np.arange(pairs.vertex_count, dtype=np.uint32)
    grouped, bounds = np.empty_like(live), np.empty(pairs.vertex_count + 1, np.uint32)
    count = _group(pairs, live, parents, np.zeros_like(parents), grouped, bounds)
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
    pairs: Pairs, live: UInt32s, parents: UInt32s, places: UInt32s, grouped: UInt32s, bounds: UInt32s
) -> int:
    """Sort the live pairs into `grouped` by component, fill `bounds`, and return the number of components."""
    for pair in live:  # high vertices come in ascending order, so each is still a root
        parents[_root(parents, pairs.lows[pair])] = pairs.highs[pair]
    for vertex in range(len(parents) - 1, -1, -1):
        parents[vertex] = parents[parents[vertex]]
    for pair in live:
        places[parents[pairs.highs[pair]]] += 1
    count = total = 0
    for root in range(len(parents)):
        size = places[root]
        places[root] = bounds[count] = total
        count += size > 0
        total += size
    bounds[count] = total
    for pair in live:
        root = parents[pairs.highs[pair]]
        grouped[places[root]] = pair
        places[root] += 1
    return count
