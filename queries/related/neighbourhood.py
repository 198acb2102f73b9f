"""Fetch a bounded neighbourhood of a query, in rounds, going where a random walk goes most.

The walk is personalised PageRank, computed by pushing residuals as in Andersen, Chung and Lang, "Local graph
partitioning using PageRank vectors" (2006). They push until a tolerance is met. We make a fixed number of
passes over what has been fetched, and expand the vertices with the most visits per relationship.
"""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from condtruss.runtime.arrays import Flags, Int32s, Int64s
from condtruss.runtime.compiler import kernel

Key: TypeAlias = int | str
Floats: TypeAlias = NDArray[np.float64]

# These bound the cost of a query, in calls, in relationships read and in degrees looked up.
ROUNDS = 12
VOLUME = 100_000
ROUND_VOLUME = VOLUME // 4
ROUND_DEGREES = 2_500

UNKNOWN = -1
_RESTART = 0.15  # PageRank's customary value
_STEPS = 20


class Neighbours(Protocol):
    """A graph that can be read only around given vertices. Answers come in the order of the keys."""

    def degrees(self, keys: list[Key]) -> Sequence[int]:
        """Count each vertex's relationships, in plus out, at a constant cost for each."""

    def lists(self, keys: list[Key]) -> Sequence[tuple[Sequence[Key], Sequence[Key]]]:
        """List each vertex's out- and in-neighbours, in any order. Repeats and loops may occur."""


class Neighbourhood:
    """The vertices found so far, numbered in that order with the query first, and their half-edges.

    A vertex is *expanded* once its neighbours are fetched. `tails` and `heads` hold a half-edge from each
    expanded vertex to each of its neighbours, whichever way their arcs run.
    """

    def __init__(self, neighbours: Neighbours, query: Sequence[Key]) -> None:
        self._neighbours = neighbours
        self._numbers: dict[Key, int] = {}
        self.keys: list[Key] = []
        self.expanded: Flags = np.zeros(0, np.bool_)
        self.degrees: Int64s = np.zeros(0, np.int64)  # in relationships, or UNKNOWN
        self.tails: Int32s = np.zeros(0, np.int32)
        self.heads: Int32s = np.zeros(0, np.int32)
        self._add_vertices(query)
        self.query_size = len(self.keys)
        self._expand(np.arange(self.query_size))

    def explore(self) -> None:
        """Expand the vertices with the most visits per relationship, until volume or rounds run out."""
        left = VOLUME
        for _ in range(ROUNDS):
            frontier = np.flatnonzero(~self.expanded & ~self.hubs())
            if not len(frontier):
                return
            visits = self.visits(np.ones(len(self.tails)))
            frontier = frontier[np.argsort(-visits[frontier], kind="stable")[:ROUND_DEGREES]]
            self._fetch_degrees(frontier)
            allowance = min(left, ROUND_VOLUME)
            frontier = frontier[self.degrees[frontier] <= allowance]
            frontier = frontier[np.argsort(-visits[frontier] / self.degrees[frontier], kind="stable")]
            chosen = frontier[self.degrees[frontier].cumsum() <= allowance]
            if len(chosen):
                self._expand(chosen)
                left -= int(self.degrees[chosen].sum())
            if left < ROUND_VOLUME // 10:
                return

    def widen(self, size: int) -> None:
        """Go on until `size` vertices or the query's whole components are found, expanding hubs last."""
        while len(self.keys) < size and not self.expanded.all():
            frontier = np.flatnonzero(~self.expanded)
            self._fetch_degrees(frontier)
            frontier = frontier[np.argsort(self.degrees[frontier], kind="stable")]
            affordable = self.degrees[frontier].cumsum() <= max(size, ROUND_VOLUME)
            self._expand(frontier[: max(1, np.count_nonzero(affordable))])

    def hubs(self) -> Flags:
        """Mark the vertices that are known to have more relationships than one round may read."""
        return self.degrees > ROUND_VOLUME

    def visits(self, weights: Floats) -> Floats:
        """Compute personalised PageRank, given each half-edge's weight. Walks end at the frontier."""
        strengths = np.bincount(self.tails, weights, len(self.keys))
        shares = (1 - _RESTART) * weights / strengths[self.tails]
        visits, residuals = np.zeros(len(self.keys)), np.zeros(len(self.keys))
        residuals[: self.query_size] = _RESTART / self.query_size
        _push(self.tails, self.heads, shares, residuals, visits)
        return visits + residuals

    def _add_vertices(self, keys: Iterable[Key]) -> None:
        """Number the keys that are new."""
        # Sorted, so that nothing depends on the order in which the database lists neighbours.
        unknown = set(keys).difference(self._numbers)
        texts = {key for key in unknown if isinstance(key, str)}
        fresh = [*sorted(unknown - texts), *sorted(texts)]
        self._numbers.update(zip(fresh, range(len(self.keys), len(self.keys) + len(fresh)), strict=True))
        self.keys += fresh
        self.expanded = np.append(self.expanded, np.zeros(len(fresh), np.bool_))
        self.degrees = np.append(self.degrees, np.full(len(fresh), UNKNOWN))

    def _fetch_degrees(self, vertices: Int64s) -> None:
        vertices = vertices[self.degrees[vertices] == UNKNOWN]
        if len(vertices):
            # A vertex that was found has a relationship, unless it was deleted a moment ago.
            self.degrees[vertices] = np.maximum(self._neighbours.degrees([self.keys[v] for v in vertices]), 1)

    def _expand(self, vertices: Int64s) -> None:
        lists = self._neighbours.lists([self.keys[vertex] for vertex in vertices])
        others = [key for both in lists for one_way in both for key in one_way]
        self._add_vertices(others)
        self.expanded[vertices] = True
        tails = np.repeat(vertices, [len(out) + len(into) for out, into in lists])
        heads = np.fromiter(map(self._numbers.__getitem__, others), np.int64, len(others))
        half_edges = np.sort((tails << 32 | heads)[tails != heads])
        half_edges = half_edges[np.diff(half_edges, prepend=-1) != 0]
        self.tails = np.append(self.tails, (half_edges >> 32).astype(np.int32))
        self.heads = np.append(self.heads, half_edges.astype(np.int32))


@kernel
def _push(tails: Int32s, heads: Int32s, shares: Floats, residuals: Floats, visits: Floats) -> None:
    """Add each tail's residual to its visits, and push it on to the heads. Half-edges are grouped by tail."""
    for _ in range(_STEPS):
        tail, residual = -1, 0.0
        for half_edge in range(len(tails)):
            if tails[half_edge] != tail:
                tail = tails[half_edge]
                residual, residuals[tail] = residuals[tail], 0.0
                visits[tail] += residual
            residuals[heads[half_edge]] += residual * shares[half_edge]
