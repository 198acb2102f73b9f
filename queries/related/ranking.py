"""The vertices closest to a query, for people who know no kc and kf.

Links near the query are weighted by how far their ends' neighbours overlap, and grouped several times by
modularity. Vertices are ranked by how often they share the query's group, then by personalised PageRank
over the same weights. The natural group is those that share it more often than not, unless conductance
shows them to be a fragment of a larger one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.queries.related.grouping import times_together
from condtruss.queries.related.neighbourhood import UNKNOWN, Floats, Key, Neighbourhood, Neighbours
from condtruss.queries.search.adjacency import Adjacency, adjacency_of
from condtruss.queries.search.peeling import flow_supports
from condtruss.runtime.arrays import Int32s, Int64s
from condtruss.runtime.errors import InputError

__all__ = ["Key", "Neighbours", "rank_related"]

_RUNS = 9
# Above this conductance, a group's links to the outside outweigh those within it.
_LEAKY = 1 / 3
# A group holds at most about half of all weight; past that, it is only what another group leaves.
_LARGEST_SHARE = 0.6
# Where links average this many triangles, modularity breaks a group into a few fragments at most. A far
# longer prefix is then a group of groups.
_MANY_TRIANGLES = 2
_MOST_FRAGMENTS = 8


class _Links(NamedTuple):
    """A neighbourhood as a weighted, undirected graph."""

    adjacency: Adjacency
    lows: Int32s
    highs: Int32s
    triangles: Int64s
    weights: Floats
    of_pairs: Int64s  # the link of each of the neighbourhood's pairs
    strengths: Floats  # by vertex: the weight of all its links, estimated where it is not opened


def rank_related(
    neighbours: Neighbours, query: Sequence[Key], *, limit: int | None
) -> tuple[list[Key], list[float]]:
    """Vertices and their scores from 1 down to 0, the query first.

    Without a limit they are the natural group. With one, the same ranking is cut or continued to that
    length, as far as the query's components allow.
    """
    if not len(query):
        raise InputError("Give at least one query vertex.")
    if limit is not None and limit < 1:
        raise InputError(f"The limit must be at least 1, not {limit}.")
    own = list(dict.fromkeys(query))[:limit]
    if len(own) == limit:
        return own, [1.0] * len(own)
    around = Neighbourhood(neighbours, own)
    around.explore()
    if len(around.keys) == len(own):
        return own, [1.0] * len(own)

    links = _weigh(around)
    scores = _scores(around, links)
    ranking = np.argsort(-scores, kind="stable")
    if limit is None:
        limit = _natural_size(links, ranking, int(np.count_nonzero(scores >= 0.5)))
    around.widen(limit)
    ranking = ranking[len(own) : limit]
    beyond = around.keys[len(scores) : limit]
    keys = own + [around.keys[vertex] for vertex in ranking] + beyond
    return keys, [1.0] * len(own) + scores[ranking].tolist() + [0.0] * len(beyond)


def _weigh(around: Neighbourhood) -> _Links:
    """Weigh each link by the cosine similarity of its ends' neighbours."""
    count = len(around.keys)
    lows, highs = np.minimum(around.tails, around.heads), np.maximum(around.tails, around.heads)
    codes = lows.astype(np.int64) * count + highs
    _, firsts, of_pairs = np.unique(codes, return_index=True, return_inverse=True)
    lows, highs = lows[firsts], highs[firsts]
    adjacency = adjacency_of(Arcs(count, lows, highs))

    seen = np.maximum(np.diff(adjacency.starts)[adjacency.ranks], 1)
    guessed = np.where(around.degrees == UNKNOWN, np.median(seen[around.opened]), around.degrees)
    degrees = np.where(around.opened, seen, np.maximum(seen, guessed))
    # Arcs from low to high form no cycle, so flow support counts every common neighbour. Adding one keeps
    # weights positive where there are no triangles.
    triangles = flow_supports(adjacency)
    weights = (triangles + 1) / np.sqrt((degrees[lows] + 1) * (degrees[highs] + 1))
    strengths = np.bincount(lows, weights, count) + np.bincount(highs, weights, count)
    return _Links(adjacency, lows, highs, triangles, weights, of_pairs, strengths * degrees / seen)


def _scores(around: Neighbourhood, links: _Links) -> Floats:
    """1 for the query, and 0.5 or more for the vertices that share its group in most runs."""
    others = slice(around.query_size, None)
    together = times_together(links.adjacency, links.weights, around.query_size, _RUNS)
    # A vertex seen only from the query's side seems to belong there, whatever its other links say.
    together[~around.opened & ~around.hubs()] = 0
    closeness = around.visits(links.weights[links.of_pairs])[others] / links.strengths[others]
    scores = np.ones(len(together))
    # Closeness adds less than one run, so it only orders vertices that were together equally often.
    scores[others] = (together[others] + closeness / (closeness + closeness.max())) / (_RUNS + 1)
    return scores


def _natural_size(links: _Links, ranking: Int64s, size: int) -> int:
    """Keep the size, unless that group is leaky and a longer prefix has under half of its conductance.

    Moving single vertices breaks a large group with few triangles into fragments; this finds the whole.
    """
    places = np.empty_like(ranking)
    places[ranking] = np.arange(len(ranking))
    last_ends = np.maximum(places[links.lows], places[links.highs])
    inside = 2 * np.bincount(last_ends, links.weights, len(ranking)).cumsum()
    volumes = links.strengths[ranking].cumsum()
    shares = volumes / volumes[-1]
    longest = int(shares.searchsorted(_LARGEST_SHARE))
    nearby = links.triangles[last_ends < _MOST_FRAGMENTS * size]
    if nearby.sum() >= _MANY_TRIANGLES * len(nearby):
        longest = min(longest, _MOST_FRAGMENTS * size)
    sizes = slice(size - 1, longest)
    # Relative to a random set of the same volume, which leaks less the more of the graph it holds.
    conductance = (1 - inside[sizes] / volumes[sizes]) / (1 - shares[sizes])
    if len(conductance) and conductance[0] > max(_LEAKY, 2 * conductance.min()):
        return size + int(conductance.argmin())
    return size
