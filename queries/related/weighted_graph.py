"""A neighbourhood as a weighted graph that ignores direction."""

from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.queries.related.neighbourhood import UNKNOWN, Floats, Neighbourhood
from condtruss.queries.search.adjacency import Adjacency, adjacency_of
from condtruss.queries.search.peeling import flow_supports
from condtruss.runtime.arrays import Int32s, Int64s


class Ties(NamedTuple):
    """Each tie joins two neighbours, and has a positive weight."""

    lows: Int32s
    highs: Int32s
    weights: Floats


class Weighted(NamedTuple):
    """The ties that a neighbourhood has seen, and how much of each vertex they are."""

    ties: Ties
    adjacency: Adjacency  # with one arc for each tie
    of_pairs: Int64s  # the tie of each of the neighbourhood's pairs
    seen: Floats  # by vertex: the share of its ties that are here, estimated where it is not opened


def weigh(around: Neighbourhood) -> Weighted:
    """Weigh each tie by the cosine similarity of its ends' neighbours."""
    count = len(around.keys)
    lows, highs = np.minimum(around.tails, around.heads), np.maximum(around.tails, around.heads)
    codes = lows.astype(np.int64) * count + highs
    _, firsts, of_pairs = np.unique(codes, return_index=True, return_inverse=True)
    lows, highs = lows[firsts], highs[firsts]
    adjacency = adjacency_of(Arcs(count, lows, highs))

    seen = np.maximum(np.diff(adjacency.starts)[adjacency.ranks], 1)
    degrees = np.where(around.opened, seen, np.maximum(seen, _guessed_degrees(around, seen)))
    # Arcs from low to high form no cycle, so flow support counts every common neighbour. Adding one keeps
    # weights positive where there are no triangles.
    weights = (flow_supports(adjacency) + 1) / np.sqrt((degrees[lows] + 1) * (degrees[highs] + 1))
    return Weighted(Ties(lows, highs, weights), adjacency, of_pairs, seen / degrees)


def totals(ties: Ties, count: int) -> Floats:
    """The weight of each vertex's ties."""
    ends = np.concatenate([ties.lows, ties.highs])
    return np.bincount(ends, np.tile(ties.weights, 2), count).astype(np.float64)


def _guessed_degrees(around: Neighbourhood, seen: Int64s) -> Floats:
    """Each vertex's number of ties, if its relationships are mutual or repeated as often as the others'."""
    measured = around.degrees != UNKNOWN
    both = measured & around.opened
    ties_per_relationship = seen[both].sum() / around.degrees[both].sum() if both.any() else 1
    return np.where(measured, around.degrees * ties_per_relationship, np.median(seen[around.opened]))
