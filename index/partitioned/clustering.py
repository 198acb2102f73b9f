"""An order of the vertices that keeps most triangles within short stretches of it.

Clusters form by moving single vertices to raise modularity. Any order gives the same skylines, but a good
one gives smaller halos and fewer rounds.
"""

import numpy as np

from condtruss.index.partitioned.neighbour_rows import NeighbourRows
from condtruss.runtime.arrays import Int64s, UInt32s
from condtruss.runtime.compiler import kernel

_PASSES = 4


def clustered_order(rows: NeighbourRows) -> UInt32s:
    """The vertices that have neighbours, cluster after cluster."""
    volumes = np.diff(rows.starts).astype(np.int64)
    clusters = np.arange(len(volumes), dtype=np.uint32)
    for _ in range(_PASSES):
        _move(rows, clusters, volumes, np.zeros_like(clusters))
    vertices = np.flatnonzero(np.diff(rows.starts))
    return np.sort(clusters[vertices].astype(np.int64) << 32 | vertices).astype(np.uint32)


@kernel
def _move(rows: NeighbourRows, clusters: UInt32s, volumes: Int64s, pulls: UInt32s) -> None:
    """Move each vertex to the cluster that holds most of its neighbours beyond what chance would give."""
    starts, heads, _ = rows
    for vertex in range(len(clusters)):
        row = heads[starts[vertex] : starts[vertex + 1]]
        for neighbour in row:
            pulls[clusters[neighbour]] += 1
        best, best_gain, chance = clusters[vertex], -np.inf, len(row) / len(heads)
        volumes[best] -= len(row)
        for neighbour in row:
            cluster = clusters[neighbour]
            gain = pulls[cluster] - chance * volumes[cluster]
            pulls[cluster] = 0
            if gain >= best_gain:
                best, best_gain = cluster, gain
        clusters[vertex] = best
        volumes[best] += len(row)
