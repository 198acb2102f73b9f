"""Global and Local: the largest connected truss that holds the query and has the least query distance.

For a given radius: drop the vertices farther than that from some query vertex, peel, and repeat until
nothing changes. What is left for one radius lies inside what is left for any greater one. So Global can
bisect, going on from its last success, and Local can skip radii and shrink back from its first success.

These are the Global and Local searches of Liu, Zhao, Huang, Xu and Gao, "Truss-based Community Search over
Large Directed Graphs" (SIGMOD 2020), which Ai et al., ConDTruss, run on their index. Ours always return
the largest truss of the least query distance, which is unique, so that both give the same arcs.
"""

from typing import NamedTuple

import numpy as np

from condtruss.queries.search.adjacency import Adjacency, induced
from condtruss.queries.search.distances import UNREACHED, Ball, query_distances
from condtruss.queries.search.peeling import ALONG, Truss, all_directions, drop_vertices, largest_truss
from condtruss.runtime.arrays import Int32s

_ANY_RADIUS = UNREACHED - 1


class Community(NamedTuple):
    """`arcs` are ascending positions in the Arcs that the adjacency was made of."""

    arcs: Int32s
    query_distance: int


class _Candidate(NamedTuple):
    """A connected truss that holds the query, whose ranks in `adjacency` are `query`."""

    adjacency: Adjacency
    query: Int32s
    truss: Truss
    distances: Int32s
    query_distance: int

    def community(self) -> Community:
        arcs = self.adjacency.positions[(self.truss.directions & ALONG).view(np.bool_)]
        arcs.sort()
        return Community(arcs, self.query_distance)


def search_global(adjacency: Adjacency, query: Int32s, kc: int, kf: int) -> Community | None:
    """Find the community by shrinking the whole truss. None if no component holds all of the query."""
    whole = _shrink_to_radius(
        adjacency, adjacency.ranks[query], largest_truss(adjacency, kc, kf), _ANY_RADIUS
    )
    return _bisect_radius(whole, 1).community() if whole else None


def search_local(adjacency: Adjacency, query: Int32s, kc: int, kf: int) -> Community | None:
    """Find the same community as search_global, touching only a ball around the query."""
    query = adjacency.ranks[query]
    ball = Ball(adjacency, query)
    if not ball.reach_query():
        return None
    first = least = ball.radius
    while not (found := _search_ball(adjacency, ball, query, kc, kf)):
        if ball.holds_every_path():
            return None
        least = ball.radius + 1
        # Strides double, or a long thin graph would be peeled once for each hop.
        ball.widen(least, max(least, 2 * ball.radius - first))
    return _bisect_radius(found, least).community()


def _search_ball(adjacency: Adjacency, ball: Ball, query: Int32s, kc: int, kf: int) -> _Candidate | None:
    """Find the largest connected truss that holds the query and is within the ball's radius of it."""
    adjacency, query = _restrict(adjacency, query, ball.members())
    if len(query) > 1:
        # Distances cost far less than supports, so count only among vertices near every query vertex.
        near = query_distances(adjacency, all_directions(adjacency), query) <= ball.radius
        if not near[query].all():
            return None
        adjacency, query = _restrict(adjacency, query, np.flatnonzero(near).astype(np.int32))
    return _shrink_to_radius(adjacency, query, largest_truss(adjacency, kc, kf), ball.radius)


def _restrict(adjacency: Adjacency, query: Int32s, members: Int32s) -> tuple[Adjacency, Int32s]:
    """Return the subgraph that the members induce, and the query's ranks in it."""
    return induced(adjacency, members), members.searchsorted(query).astype(np.int32)


def _shrink_to_radius(adjacency: Adjacency, query: Int32s, truss: Truss, radius: int) -> _Candidate | None:
    """Shrink the truss, in place, until it is connected and within the radius of every query vertex."""
    while True:
        distances = query_distances(adjacency, truss.directions, query)
        reached = distances != UNREACHED
        if distances[query].max() > radius or (farthest := int(distances[reached].max())) == 0:
            return None
        if farthest <= radius:
            if not reached.all():
                drop_vertices(adjacency, truss, ~reached)
            return _Candidate(adjacency, query, truss, distances, farthest)
        drop_vertices(adjacency, truss, distances > radius)


def _bisect_radius(best: _Candidate, least: int) -> _Candidate:
    """Bisect for the least radius that leaves anything, given that none below `least` does."""
    # Query vertices only move apart as the truss shrinks.
    while (least := max(least, int(best.distances[best.query].max()))) < best.query_distance:
        radius = (least + best.query_distance - 1) // 2
        truss = best.truss.copy()
        drop_vertices(best.adjacency, truss, best.distances > radius)
        if found := _shrink_to_radius(best.adjacency, best.query, truss, radius):
            best = found
        else:
            least = radius + 1
    return best
