"""Breadth-first searches over an Adjacency, ignoring direction. Vertices are known by their ranks."""

import numpy as np

from condtruss.queries.search.adjacency import Adjacency, is_member
from condtruss.runtime.arrays import Bytes, Int32s
from condtruss.runtime.compiler import kernel

UNREACHED = 2**31 - 1


def query_distances(adjacency: Adjacency, directions: Bytes, query: Int32s) -> Int32s:
    """Count each vertex's hops from the query vertex farthest from it, over the edges with an arc left."""
    farthest = np.zeros_like(adjacency.ranks)
    _raise_to_distances(
        adjacency, directions, query, farthest, np.empty_like(farthest), np.empty_like(farthest)
    )
    return farthest


class Ball:
    """The vertices within a growing radius of one query vertex. The lists of its frontier are never read.

    Any one query vertex will do, since a community lies within its query distance of each.
    """

    def __init__(self, adjacency: Adjacency, query: Int32s) -> None:
        self._adjacency = adjacency
        self._members = np.empty_like(adjacency.ranks)
        self._places = np.empty_like(adjacency.ranks)
        centre = query.min()  # the one of least degree
        self._members[0], self._places[centre] = centre, 0
        self._frontier, self._size, self._neighbours_read = 0, 1, 0
        self._query = query
        self.radius = 0

    def members(self) -> Int32s:
        return np.sort(self._members[: self._size])

    def holds_every_path(self) -> bool:
        """Tell whether a greater radius is useless: no vertex is missing, and no path is longer."""
        return self._frontier == self._size and self.radius >= self._size

    def reach_query(self) -> bool:
        """Grow by one hop or more until the whole query is inside. False if it is not connected."""
        return self._grow(1, UNREACHED - 1, 0)

    def widen(self, least: int, most: int) -> None:
        """Grow to the least radius, and on towards the most while that no more than doubles the cost."""
        self._grow(least, most, 2 * self._neighbours_read)
        if self._frontier == self._size:  # the whole component is inside, so further hops are free
            self.radius = most

    def _grow(self, least: int, most: int, budget: int) -> bool:
        state = self.radius, self._frontier, self._size, self._neighbours_read
        found, state = _add_layers(
            self._adjacency, self._members, self._places, state, self._query, least, most, budget
        )
        self.radius, self._frontier, self._size, self._neighbours_read = state
        return found


@kernel
def _raise_to_distances(
    adjacency: Adjacency, directions: Bytes, query: Int32s, farthest: Int32s, hops: Int32s, queue: Int32s
) -> None:
    """Search from each query vertex, and keep each vertex's greatest distance."""
    _, starts, _, neighbours, half_edges, _ = adjacency
    for origin in query:
        for vertex in range(len(hops)):
            hops[vertex] = UNREACHED
        hops[origin], queue[0] = 0, origin
        done, size = 0, 1
        while done < size and size < len(queue):
            vertex = queue[done]
            done += 1
            for offset in range(np.uint64(starts[vertex]), np.uint64(starts[vertex + 1])):
                neighbour = np.uint32(neighbours[offset])
                if hops[neighbour] == UNREACHED and directions[half_edges[offset]]:
                    hops[neighbour], queue[size] = hops[vertex] + 1, neighbour
                    size += 1
        for vertex in range(len(hops)):
            if hops[vertex] > farthest[vertex]:
                farthest[vertex] = hops[vertex]


@kernel
def _add_layers(
    adjacency: Adjacency,
    members: Int32s,
    places: Int32s,
    state: tuple[int, int, int, int],
    wanted: Int32s,
    least: int,
    most: int,
    budget: int,
) -> tuple[bool, tuple[int, int, int, int]]:
    """Add layers, up to radius `most`, while short of `least` or of a wanted vertex, or within the budget.

    Returns whether every wanted vertex is inside, and the new state.
    """
    starts, neighbours = adjacency.starts, adjacency.neighbours
    radius, frontier, size, neighbours_read = state
    found = 0
    while True:
        while found < len(wanted) and is_member(wanted[found], members, size, places):
            found += 1
        cost = neighbours_read
        for place in range(frontier, size):
            cost += starts[members[place] + 1] - starts[members[place]]
        if frontier == size or radius >= most or (radius >= least and found == len(wanted) and cost > budget):
            return found == len(wanted), (radius, frontier, size, neighbours_read)
        inner, frontier = frontier, size
        for place in range(inner, frontier):
            for offset in range(starts[members[place]], starts[members[place] + 1]):
                if not is_member(neighbours[offset], members, size, places):
                    members[size], places[neighbours[offset]] = neighbours[offset], size
                    size += 1
        radius, neighbours_read = radius + 1, cost
