"""Groups in a weighted graph, by moving single vertices to raise modularity (Louvain's first phase).

Groups are never merged whole, as Louvain goes on to do: that is what makes its groups grow with the graph.
"""

import numpy as np

from condtruss.queries.related.neighbourhood import Floats
from condtruss.queries.search.adjacency import Adjacency
from condtruss.runtime.arrays import Flags, Int32s, Int64s
from condtruss.runtime.compiler import kernel

_MOST_PASSES = 20


def times_together(adjacency: Adjacency, weights: Floats, query_size: int, runs: int) -> Int64s:
    """In how many runs each vertex shares a group with one of the first `query_size` vertices.

    The adjacency has one arc for each link, and `weights` are positive and by arc. One run's groups depend
    on the order in which vertices move, so each run takes another order, the same from call to call.
    """
    count = len(adjacency.ranks)
    by_slot = weights[np.maximum(adjacency.positions[0::2], adjacency.positions[1::2])][adjacency.darts >> 1]
    degrees = np.diff(adjacency.starts)
    strengths = np.bincount(adjacency.neighbours, by_slot, count).astype(np.float64)
    together = np.zeros(count, np.int64)
    random = np.random.default_rng(0)
    for _ in range(runs):
        # Small vertices tend to move first, or a hub's group would swallow others before they form.
        order = np.argsort(degrees * random.random(count)).astype(np.int32)
        groups = np.arange(count, dtype=np.int32)
        shares, unsettled = strengths / strengths.sum(), np.ones(count, np.bool_)
        _move(adjacency, by_slot, strengths, order, groups, shares, unsettled, np.zeros(count))
        groups = groups[adjacency.ranks]
        together += np.isin(groups, groups[:query_size])
    return together


@kernel
def _move(
    adjacency: Adjacency,
    weights: Floats,
    strengths: Floats,
    order: Int32s,
    groups: Int32s,
    shares: Floats,
    unsettled: Flags,
    pulls: Floats,
) -> None:
    """Move each vertex to the group that holds most of its weight beyond what chance would give.

    A vertex is looked at again only after a neighbour has moved. `shares` is each group's part of all
    weight. `pulls` is scratch, by group, and zero between vertices.
    """
    starts, neighbours = adjacency.starts, adjacency.neighbours
    total = 0.0
    for strength in strengths:
        total += strength
    for _ in range(_MOST_PASSES):
        moved = False
        for vertex in order:
            if not unsettled[vertex]:
                continue
            unsettled[vertex] = False
            slots = range(np.uint64(starts[vertex]), np.uint64(starts[vertex + 1]))
            for slot in slots:
                pulls[np.uint32(groups[np.uint32(neighbours[slot])])] += weights[slot]
            best, strength = groups[vertex], strengths[vertex]
            shares[best] -= strength / total
            # The margin keeps rounding from moving a vertex to and fro between equal groups.
            best_gain = pulls[best] - strength * shares[best] + strength * 1e-9
            for slot in slots:
                group = groups[np.uint32(neighbours[slot])]
                gain = pulls[group] - strength * shares[group]
                pulls[group] = 0.0
                if gain > best_gain:
                    best, best_gain = group, gain
            shares[best] += strength / total
            if best != groups[vertex]:
                groups[vertex], moved = best, True
                for slot in slots:
                    unsettled[neighbours[slot]] |= groups[neighbours[slot]] != best
        if not moved:
            return
