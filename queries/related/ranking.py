"""The vertices closest to a query, for people who know no kc and kf.

Ties near the query are weighted by how far their ends' neighbours overlap. Several runs each group them at
every scale, and choose the nested groups around the query. Vertices are ranked by how deep the runs put
them in those, and then by personalised PageRank over the same weights.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from condtruss.queries.related.hierarchy import OUTSIDE, depths
from condtruss.queries.related.louvain import groupings
from condtruss.queries.related.neighbourhood import Floats, Key, Neighbourhood, Neighbours
from condtruss.queries.related.weighted_graph import strengths_of, weigh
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
    """The keys and scores of `ranking_with_cuts`, which without a limit end with the natural group."""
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
    """Each vertex's score, and the depth that enough runs give it."""
    graph, own = weigh(around), around.query_size
    by_run = np.array([depths(graph.edges, run, own) for run in groupings(graph, _RUNS)])
    # A vertex seen mostly from the query's side seems to belong there, whatever its other edges say.
    by_run[:, (graph.coverage <= 0.5) & ~around.hubs()] = OUTSIDE
    depth = np.sort(by_run, axis=0)[-_VOTES]

    strengths = strengths_of(graph.edges, len(depth)) / graph.coverage
    closeness = around.visits(graph.edges.weights[graph.edge_numbers])[own:] / strengths[own:]
    standings = np.column_stack([depth, by_run.sum(axis=0)])[own:]
    tiers = np.unique(standings, axis=0, return_inverse=True)[1].ravel()
    # Closeness adds less than a tier, so it only orders the vertices that the runs treated alike.
    places = tiers + closeness / (closeness + closeness.max())
    first_inside = tiers[depth[own:] < 0].max(initial=-1) + 1
    inside = 0.5 + (places - first_inside) / (2 * max(tiers.max() + 1 - first_inside, 1))
    scores = np.where(tiers >= first_inside, inside, places / (2 * max(first_inside, 1)))
    return np.concatenate([np.ones(own), scores]), depth
