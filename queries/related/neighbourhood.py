"""The part of a graph around a query, fetched a round at a time where a random walk goes most."""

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
        """Each vertex's number of relationships, in plus out, at a constant cost for each."""

    def lists(self, keys: list[Key]) -> Sequence[tuple[Sequence[Key], Sequence[Key]]]:
        """Each vertex's out- and in-neighbours, in any order. Repeats and loops may occur."""


class Neighbourhood:
    """Vertices are numbered as they are met, the query first. One is opened when its list is fetched.

    `tails` and `heads` pair each opened vertex with each of its neighbours, once and ignoring direction.
    """

    def __init__(self, neighbours: Neighbours, query: Sequence[Key]) -> None:
        self._neighbours = neighbours
        self._numbers: dict[Key, int] = {}
        self.keys: list[Key] = []
        self.opened: Flags = np.zeros(0, np.bool_)
        self.degrees: Int64s = np.zeros(0, np.int64)  # in relationships, or UNKNOWN
        self.tails: Int32s = np.zeros(0, np.int32)
        self.heads: Int32s = np.zeros(0, np.int32)
        self._meet(query)
        self.query_size = len(self.keys)
        self._open(np.arange(self.query_size))

    def explore(self) -> None:
        """Open the vertices with the most visits per relationship, until the volume or the rounds run out."""
        left = VOLUME
        for _ in range(ROUNDS):
            waiting = np.flatnonzero(~self.opened & ~self.hubs())
            if not len(waiting):
                return
            visits = self.visits(np.ones(len(self.tails)))
            waiting = waiting[np.argsort(-visits[waiting], kind="stable")[:ROUND_DEGREES]]
            self._measure(waiting)
            allowance = min(left, ROUND_VOLUME)
            waiting = waiting[self.degrees[waiting] <= allowance]
            waiting = waiting[np.argsort(-visits[waiting] / self.degrees[waiting], kind="stable")]
            chosen = waiting[self.degrees[waiting].cumsum() <= allowance]
            if len(chosen):
                self._open(chosen)
                left -= int(self.degrees[chosen].sum())
            if left < ROUND_VOLUME // 10:
                return

    def widen(self, size: int) -> None:
        """Meet at least `size` vertices, or the query's whole components. Hubs are the last resort."""
        while len(self.keys) < size and not self.opened.all():
            waiting = np.flatnonzero(~self.opened)
            self._measure(waiting)
            waiting = waiting[np.argsort(self.degrees[waiting], kind="stable")]
            affordable = self.degrees[waiting].cumsum() <= max(size, ROUND_VOLUME)
            self._open(waiting[: max(1, np.count_nonzero(affordable))])

    def hubs(self) -> Flags:
        """The vertices known to be too large for a round."""
        return self.degrees > ROUND_VOLUME

    def visits(self, weights: Floats) -> Floats:
        """Personalised PageRank from the query, along weighted pairs. Walks end at unopened vertices."""
        totals = np.bincount(self.tails, weights, len(self.keys))
        shares = (1 - _RESTART) * weights / totals[self.tails]
        visits, arriving = np.zeros(len(self.keys)), np.zeros(len(self.keys))
        arriving[: self.query_size] = _RESTART / self.query_size
        _walk(self.tails, self.heads, shares, arriving, visits)
        return visits + arriving

    def _meet(self, keys: Iterable[Key]) -> None:
        # Sorted, so that nothing depends on the order in which the database lists neighbours.
        unmet = set(keys).difference(self._numbers)
        texts = {key for key in unmet if isinstance(key, str)}
        fresh = [*sorted(unmet - texts), *sorted(texts)]
        self._numbers.update(zip(fresh, range(len(self.keys), len(self.keys) + len(fresh)), strict=True))
        self.keys += fresh
        self.opened = np.append(self.opened, np.zeros(len(fresh), np.bool_))
        self.degrees = np.append(self.degrees, np.full(len(fresh), UNKNOWN))

    def _measure(self, vertices: Int64s) -> None:
        vertices = vertices[self.degrees[vertices] == UNKNOWN]
        if len(vertices):
            # A vertex that was met has a relationship, unless it was deleted a moment ago.
            self.degrees[vertices] = np.maximum(self._neighbours.degrees([self.keys[v] for v in vertices]), 1)

    def _open(self, vertices: Int64s) -> None:
        lists = self._neighbours.lists([self.keys[vertex] for vertex in vertices])
        others = [key for both in lists for one_way in both for key in one_way]
        self._meet(others)
        self.opened[vertices] = True
        tails = np.repeat(vertices, [len(out) + len(into) for out, into in lists])
        heads = np.fromiter(map(self._numbers.__getitem__, others), np.int64, len(others))
        pairs = np.sort((tails << 32 | heads)[tails != heads])
        pairs = pairs[np.diff(pairs, prepend=-1) != 0]
        self.tails = np.append(self.tails, (pairs >> 32).astype(np.int32))
        self.heads = np.append(self.heads, pairs.astype(np.int32))


@kernel
def _walk(tails: Int32s, heads: Int32s, shares: Floats, arriving: Floats, visits: Floats) -> None:
    """Count what has arrived at each tail as visits and pass it on. A tail's pairs are side by side."""
    for _ in range(_STEPS):
        tail, passing = -1, 0.0
        for pair in range(len(tails)):
            if tails[pair] != tail:
                tail = tails[pair]
                passing, arriving[tail] = arriving[tail], 0.0
                visits[tail] += passing
            arriving[heads[pair]] += passing * shares[pair]
