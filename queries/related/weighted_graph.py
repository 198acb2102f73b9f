"""Turn a neighbourhood into an undirected graph whose weights say how alike two neighbours are.

The weight is the structural similarity of Xu et al., "SCAN: a structural clustering algorithm for networks"
(2007), but it adds one to the common neighbours where they add two.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.queries.related.neighbourhood import UNKNOWN, Floats, Neighbourhood
from condtruss.queries.search.adjacency import Adjacency, adjacency_of
from condtruss.queries.search.peeling import flow_supports
from condtruss.runtime.arrays import Int32s, Int64s


class WeightedEdges(NamedTuple):
    """Undirected edges, each with its lower end, its higher end and a positive weight."""

    lows: Int32s
    highs: Int32s
    weights: Floats


class WeightedGraph(NamedTuple):
    """The edges that a neighbourhood has fetched."""

    edges: WeightedEdges
    adjacency: Adjacency  # with one arc for each edge
    edge_numbers: Int64s  # the edge of each of the neighbourhood's half-edges
    coverage: Floats  # by vertex: the share of its edges that are here, estimated unless it is expanded


def weigh(around: Neighbourhood) -> WeightedGraph:
    """Weigh each edge by the cosine similarity of its ends' neighbours."""
    count = len(around.keys)
    lows, highs = np.minimum(around.tails, around.heads), np.maximum(around.tails, around.heads)
    codes = lows.astype(np.int64) * count + highs
    _, firsts, edge_numbers = np.unique(codes, return_index=True, return_inverse=True)
    lows, highs = lows[firsts], highs[firsts]
    adjacency = adjacency_of(Arcs(count, lows, highs))

    fetched = np.maximum(np.diff(adjacency.starts)[adjacency.ranks], 1)
    degrees = np.where(around.expanded, fetched, np.maximum(fetched, _estimated_degrees(around, fetched)))
    # Arcs from low to high form no cycle, so flow support counts every common neighbour. Adding one keeps
    # weights positive where there are no triangles.
    weights = (flow_supports(adjacency) + 1) / np.sqrt((degrees[lows] + 1) * (degrees[highs] + 1))
    return WeightedGraph(WeightedEdges(lows, highs, weights), adjacency, edge_numbers, fetched / degrees)


def strengths_of(edges: WeightedEdges, count: int) -> Floats:
    """Add up the weights of each vertex's edges."""
    ends = np.concatenate([edges.lows, edges.highs])
    return np.bincount(ends, np.tile(edges.weights, 2), count).astype(np.float64)


def _estimated_degrees(around: Neighbourhood, fetched: Int64s) -> Floats:
    """Estimate each vertex's neighbours from its relationships, by their ratio at the expanded vertices."""
    measured = around.degrees != UNKNOWN
    both = measured & around.expanded
    edges_per_relationship = fetched[both].sum() / around.degrees[both].sum() if both.any() else 1
    return np.where(measured, around.degrees * edges_per_relationship, np.median(fetched[around.expanded]))
