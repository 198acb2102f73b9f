"""Rank the vertices around a query by the nested groups that hold them, and then by personalised PageRank.

1. Fetch a bounded neighbourhood of the query (`neighbourhood`).
2. Weigh each edge by how far its ends' neighbours overlap (`weighted_graph`).
3. In each of several runs, group the vertices at every resolution (`louvain`), and choose the nested groups
   around the query (`hierarchy`).
4. Sort by how deep the runs put a vertex in those groups. Within a group, the vertices that a walk from the
   query visits most come first, unless they are hubs of the whole graph.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from condtruss.queries.related.hierarchy import OUTSIDE, depths
from condtruss.queries.related.louvain import groupings
from condtruss.queries.related.neighbourhood import Floats, Key, Neighbourhood, Neighbours
from condtruss.queries.related.weighted_graph import WeightedGraph, weigh
from condtruss.runtime.arrays import Int64s
from condtruss.runtime.errors import InputError

__all__ = ["Key", "Neighbours", "Ranking", "rank_related", "ranking_with_cuts"]

_RUNS = 5
# Short of a majority: where runs disagree, leaving out a member costs more than taking in an outsider.
_VOTES = 2


class Ranking(NamedTuple):
    """Vertices and their scores from 1 down to 0, the query first. The natural group scores 0.5 or more."""

    keys: list[Key]
    scores: list[float]
    cuts: list[bool]  # whether a group around the query ends with this vertex


def rank_related(
    neighbours: Neighbours, query: Sequence[Key], *, limit: int | None
) -> tuple[list[Key], list[float]]:
    """Return the keys and scores of `ranking_with_cuts`. Without a limit they end with the natural group."""
    keys, scores, _ = ranking_with_cuts(neighbours, query, limit=limit)
    size = limit or sum(score >= 0.5 for score in scores)
    return keys[:size], scores[:size]


def ranking_with_cuts(neighbours: Neighbours, query: Sequence[Key], *, limit: int | None) -> Ranking:
    """Rank the vertices around a query, up to the end of the widest group that holds it.

    With a limit, the same ranking is cut or continued to that length, as far as the query's components allow.
    """
    if not len(query):
        raise InputError("Give at least one query vertex.")
    if limit is not None and limit < 1:
        raise InputError(f"The limit must be at least 1, not {limit}.")
    asked = list(dict.fromkeys(query))
    if limit is not None and limit < len(asked):
        return Ranking(asked[:limit], [1.0] * limit, [False] * limit)
    around = Neighbourhood(neighbours, asked)
    around.explore()
    own = around.query_size
    scores, depth = _scores(around) if len(around.keys) > own else (np.ones(own), np.zeros(own, np.int64))
    order = np.argsort(-scores, kind="stable")
    cuts = np.diff(depth[order], append=OUTSIDE) != 0
    limit = limit or int(np.count_nonzero(depth != OUTSIDE))
    around.widen(limit)
    beyond = around.keys[len(order) : limit]
    keys = [*asked, *(around.keys[vertex] for vertex in order[own:limit]), *beyond]
    return Ranking(
        keys[:limit],
        scores[order[:limit]].tolist() + [0.0] * len(beyond),
        cuts[:limit].tolist() + [False] * len(beyond),
    )


def _scores(around: Neighbourhood) -> tuple[Floats, Int64s]:
    """Compute each vertex's score, and the depth that enough runs give it."""
    graph, own = weigh(around), around.query_size
    by_run = np.array([depths(graph.edges, run, own) for run in groupings(graph, _RUNS)])
    # A vertex seen mostly from the query's side seems to belong there, whatever its other edges say.
    by_run[:, (graph.coverage <= 0.5) & ~around.hubs()] = OUTSIDE
    depth = np.sort(by_run, axis=0)[-_VOTES]

    visits = around.visits(graph.edges.weights[graph.edge_numbers])
    closeness = (visits * _hub_discounts(graph, depth))[own:]
    standings = np.column_stack([depth, by_run.sum(axis=0)])[own:]
    tiers = np.unique(standings, axis=0, return_inverse=True)[1].ravel()
    # Closeness adds less than a tier, so it only orders the vertices that the runs treated alike.
    places = tiers + closeness / (closeness + closeness.max())
    first_inside = tiers[depth[own:] < 0].max(initial=-1) + 1
    inside = 0.5 + (places - first_inside) / (2 * max(tiers.max() + 1 - first_inside, 1))
    scores = np.where(tiers >= first_inside, inside, places / (2 * max(first_inside, 1)))
    return np.concatenate([np.ones(own), scores]), depth


def _hub_discounts(graph: WeightedGraph, depth: Int64s) -> Floats:
    """Compute the share of each vertex's visits that counts, so that a hub does not lead every ranking.

    All of them count if the vertex is adjacent to the members of its group at least twice as often as to
    outsiders. The share falls to one over its degree, which is the usual correction of PageRank for hubs,
    as the two rates become equal. It is that too for a vertex in no group.
    """
    lows, highs, _ = graph.edges
    ends, others = np.concatenate([lows, highs]), np.concatenate([highs, lows])
    degrees = np.maximum(np.bincount(ends, minlength=len(depth)), 1) / graph.coverage
    shares = np.zeros(len(depth))
    # The groups within the natural one are faint, so their vertices are judged as members of that one.
    group_depth = np.minimum(depth, 0)
    for each in np.unique(group_depth[depth != OUTSIDE]):
        members = depth >= each
        inward = np.bincount(ends, members[others], len(depth))
        to_members = np.maximum(inward, 1) / np.count_nonzero(members)
        to_outsiders = (degrees - inward) / np.maximum(np.count_nonzero(~members), 1)
        shares = np.where(group_depth == each, 2 * (1 - to_outsiders / to_members), shares)
    return np.clip(shares, 1 / degrees, 1)
