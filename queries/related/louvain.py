"""Group a weighted graph's vertices from fine to coarse, by modularity at ever lower resolutions.

This is the Louvain method of Blondel et al., "Fast unfolding of communities in large networks" (2008), with
the resolution of Reichardt and Bornholdt (2006). It departs in building no contracted graph. Each resolution
starts from the groups of the one before: first whole groups move, and then single vertices.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from condtruss.queries.related.neighbourhood import Floats
from condtruss.queries.related.weighted_graph import WeightedGraph, strengths_of
from condtruss.queries.search.adjacency import Adjacency
from condtruss.runtime.arrays import Flags, Int32s
from condtruss.runtime.compiler import kernel

# At resolution r, groups hold at most about 1/r of the graph. So the first are of a few vertices.
_FIRST_SIZE = 8
_LAST_RESOLUTION = 1 / 4
_MOST_PASSES = 20
_NONE = -1


class _Workspace(NamedTuple):
    """The arrays that `_move_clusters` works in. Each has an entry for every vertex."""

    firsts: Int32s  # with `nexts`, a linked list of each cluster's members
    nexts: Int32s
    adjacent: Int32s  # the groups next to the cluster that is moving
    weights_to: Floats  # by group, the weight of that cluster's edges to it
    cluster_strengths: Floats
    group_strengths: Floats
    settled: Flags  # by cluster

    @classmethod
    def fresh(cls, count: int) -> "_Workspace":
        lists, sums = np.full((3, count), _NONE, np.int32), np.zeros((3, count))
        return cls(lists[0], lists[1], lists[2], sums[0], sums[1], sums[2], np.zeros(count, np.bool_))


def groupings(graph: WeightedGraph, runs: int) -> Iterator[Int32s]:
    """Yield a matrix for each run, which gives each vertex's group (a column) at each resolution (a row).

    The groups depend on the order in which vertices move, so each run takes another order, the same from
    call to call.
    """
    adjacency, count = graph.adjacency, len(graph.adjacency.ranks)
    edge_numbers = np.maximum(adjacency.positions[0::2], adjacency.positions[1::2])
    weights = graph.edges.weights[edge_numbers][adjacency.half_edges >> 1]
    strengths = np.empty(count)
    strengths[adjacency.ranks] = strengths_of(graph.edges, count)
    steps = int(np.log2(max(count / _FIRST_SIZE, 2) / _LAST_RESOLUTION))
    singles, random = np.arange(count, dtype=np.int32), np.random.default_rng(0)
    for _ in range(runs):
        # Small vertices tend to move first, or a hub's group would swallow others before they form.
        order = np.argsort(np.diff(adjacency.starts) * random.random(count)).astype(np.int32)
        groups, by_resolution = singles.copy(), []
        for step in range(steps, -1, -1):
            chance = _LAST_RESOLUTION * 2**step / strengths.sum()
            for clusters in (groups.copy(), singles):
                _move_clusters(
                    adjacency, weights, strengths, chance, clusters, order, groups, _Workspace.fresh(count)
                )
            by_resolution.append(groups[adjacency.ranks])
        yield np.array(by_resolution)


@kernel
def _move_clusters(
    adjacency: Adjacency,
    weights: Floats,
    strengths: Floats,
    chance: float,
    clusters: Int32s,
    order: Int32s,
    groups: Int32s,
    workspace: _Workspace,
) -> None:
    """Move each cluster of vertices to the group where modularity gains most, until none moves.

    By chance, the weight between two sets is `chance` times the product of their strengths. A cluster lies
    within one group and moves as a whole. It is looked at again only after a neighbour has moved.
    """
    starts, neighbours, count = adjacency.starts, adjacency.neighbours, len(groups)
    firsts, nexts, adjacent, weights_to, cluster_strengths, group_strengths, settled = workspace
    for vertex in range(count):
        nexts[vertex], firsts[clusters[vertex]] = firsts[clusters[vertex]], vertex
        cluster_strengths[clusters[vertex]] += strengths[vertex]
        group_strengths[groups[vertex]] += strengths[vertex]
    for _ in range(_MOST_PASSES):
        moved = False
        for cluster in order:
            if settled[cluster] or firsts[cluster] == _NONE:
                continue
            settled[cluster] = True
            vertex, adjacent_count = firsts[cluster], 0
            while vertex != _NONE:
                for offset in range(np.uint64(starts[vertex]), np.uint64(starts[vertex + 1])):
                    other = np.uint32(neighbours[offset])
                    if clusters[other] != cluster:
                        group = np.uint32(groups[other])
                        if weights_to[group] == 0:
                            adjacent[adjacent_count] = group
                            adjacent_count += 1
                        weights_to[group] += weights[offset]
                vertex = nexts[vertex]

            vertex, strength = firsts[cluster], cluster_strengths[cluster]
            best = groups[vertex]
            group_strengths[best] -= strength
            # The margin keeps rounding from moving a cluster to and fro between equal groups.
            best_gain = weights_to[best] - chance * strength * group_strengths[best] + strength * 1e-9
            for candidate in adjacent[:adjacent_count]:
                gain = weights_to[candidate] - chance * strength * group_strengths[candidate]
                weights_to[candidate] = 0.0
                if gain > best_gain:
                    best, best_gain = candidate, gain
            group_strengths[best] += strength

            while vertex != _NONE and groups[vertex] != best:
                groups[vertex], moved = best, True
                for neighbour in neighbours[starts[vertex] : starts[vertex + 1]]:
                    if groups[neighbour] != best and clusters[neighbour] != cluster:
                        settled[clusters[neighbour]] = False
                vertex = nexts[vertex]
        if not moved:
            return
