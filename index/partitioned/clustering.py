"""Order the vertices so that most triangles lie within short ranges of the order.

Clusters form by the local moving of the Louvain method (Blondel et al., "Fast Unfolding of Communities in
Large Networks", 2008), for a fixed number of passes and without its aggregation. Any order gives the same
skylines, but a good one gives smaller halos and fewer rounds.
"""

import numpy as np

from condtruss.index.partitioned.adjacency import Adjacency
from condtruss.runtime.arrays import Int64s, UInt32s
from condtruss.runtime.compiler import kernel

_PASSES = 4


def clustered_order(adjacency: Adjacency) -> UInt32s:
    """Return the vertices that have neighbours, cluster after cluster."""
    volumes = np.diff(adjacency.starts).astype(np.int64)
    clusters = np.arange(len(volumes), dtype=np.uint32)
    for _ in range(_PASSES):
        _move(adjacency, clusters, volumes, np.zeros_like(clusters))
    vertices = np.flatnonzero(np.diff(adjacency.starts))
    return np.sort(clusters[vertices].astype(np.int64) << 32 | vertices).astype(np.uint32)


@kernel
def _move(adjacency: Adjacency, clusters: UInt32s, volumes: Int64s, links: UInt32s) -> None:
    """Move each vertex to the cluster that holds most of its neighbours beyond what chance would give."""
    starts, neighbours, _ = adjacency
    for vertex in range(len(clusters)):
        adjacent = neighbours[starts[vertex] : starts[vertex + 1]]
        for neighbour in adjacent:
            links[clusters[neighbour]] += 1
        best, best_gain, chance = clusters[vertex], -np.inf, len(adjacent) / len(neighbours)
        volumes[best] -= len(adjacent)
        for neighbour in adjacent:
            cluster = clusters[neighbour]
            gain = links[cluster] - chance * volumes[cluster]
            links[cluster] = 0
            if gain >= best_gain:
                best, best_gain = cluster, gain
        clusters[vertex] = best
        volumes[best] += len(adjacent)
