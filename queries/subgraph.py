"""A set of arcs in one canonical order, however it was found."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import chain, compress, repeat
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condtruss.database.raw.lookup import Key
from condtruss.index.arcs import Arcs
from condtruss.index.store.key_order import sort_keys
from condtruss.runtime.arrays import Int32s, Int64s


class Subgraph(NamedTuple):
    """Vertices are numbered in the order of their keys, and arcs are sorted by source and then target."""

    keys: "pd.Index[Any]"
    arcs: Arcs

    def numbers(self, keys: list[Key]) -> Int32s:
        """Return each key's vertex number, or -1 for a key that is not here."""
        return positions_in(self.keys, keys)

    def subset(self, positions: Int32s) -> "Subgraph":
        """Return the arcs at these ascending positions, at a cost that follows their number."""
        ends = np.concatenate([self.arcs.sources[positions], self.arcs.targets[positions]])
        numbers, kept = pd.factorize(ends, sort=True)
        sources, targets = numbers.astype(np.int32).reshape(2, -1)
        return Subgraph(self.keys.take(kept), Arcs(len(kept), sources, targets))

    def equals(self, other: "Subgraph") -> bool:
        same_ends = map(np.array_equal, self.arcs[1:], other.arcs[1:])
        return self.keys.equals(other.keys) and all(same_ends)

    def edges(self) -> pd.DataFrame:
        keys = self.keys.array
        return pd.DataFrame(
            {"source": keys.take(self.arcs.sources), "target": keys.take(self.arcs.targets)}, copy=False
        )


def positions_in(sorted_keys: "pd.Index[Any]", keys: list[Key]) -> Int32s:
    """Find each key among keys that `sort_keys` has sorted, or give -1.

    It bisects, because an Index builds its hash table on first use, which is not safe between threads.
    """
    values = sorted_keys.array

    def position(key: Key) -> int:
        at = bisect_left(values, (isinstance(key, str), key), key=lambda v: (isinstance(v, str), v))
        return at if at < len(values) and values[at] == key else -1

    return np.array([position(key) for key in keys], np.int32)


def in_key_order(
    keys: list[Key],
    numbers: Int32s | Int64s,
    sources: NDArray[np.integer],
    targets: NDArray[np.integer],
) -> Subgraph:
    """Sort and merge arcs between numbered vertices, where keys[i] names the vertex numbers[i]."""
    index, ranks = sort_keys(keys, numbers)
    pairs = np.empty((len(sources), 2), "<i4")
    pairs[:, 1], pairs[:, 0] = ranks[sources], ranks[targets]
    packed = pairs.view("<i8").ravel()
    packed.sort()
    if (repeated := packed[1:] == packed[:-1]).any():
        pairs = pairs[np.concatenate([[True], ~repeated])]
    return Subgraph(index, Arcs(len(index), pairs[:, 1].copy(), pairs[:, 0].copy()))


def from_pages(pages: Sequence[Mapping[str, Any]]) -> Subgraph:
    """Collect the arcs among some vertices. A page has their `keys`, and for each its `targets`."""
    keys = [key for page in pages for key in page["keys"]]
    neighbours = [targets for page in pages for targets in page["targets"]]
    sources = np.arange(len(keys)).repeat(np.fromiter(map(len, neighbours), np.intp))
    numbers = dict(zip(keys, range(len(keys)), strict=True))
    targets = np.fromiter(map(numbers.get, chain.from_iterable(neighbours), repeat(-1)), np.intp)
    sources, targets = sources[targets >= 0], targets[targets >= 0]
    used = np.zeros(len(keys), np.bool_)
    used[sources] = used[targets] = True
    return in_key_order(list(compress(keys, used)), np.flatnonzero(used), sources, targets)


def no_arcs() -> Subgraph:
    nothing = np.empty(0, np.int32)
    return in_key_order([], nothing, nothing, nothing)
