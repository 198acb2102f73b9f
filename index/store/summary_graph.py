"""Hold the summary graph in memory without its arcs: supernodes, superedges, and the vertices' entries."""

from itertools import chain
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from condtruss.database.raw.lookup import Key, Read
from condtruss.database.statements import statements_of
from condtruss.index.store.contents import Contents
from condtruss.index.store.key_order import sort_keys
from condtruss.index.store.metadata import IndexRecord
from condtruss.runtime.arrays import Int64s

_CYPHER = statements_of(__name__)
_VERTICES_PER_STATEMENT = 20_000


class Outline(NamedTuple):
    """The summary graph as arrays. Vertices go by their position in `keys`, and supernodes in `ids`."""

    keys: "pd.Index[Any]"  # sorted
    ids: "pd.Index[int]"
    kc: Int64s
    kf: Int64s
    first: Int64s  # superedge i joins first[i] and second[i]
    second: Int64s
    entering: Int64s  # the vertex entering[i] enters the supernode entered[i]
    entered: Int64s

    @property
    def nbytes(self) -> int:
        return self.keys.memory_usage(deep=True) + sum(column.nbytes for column in self[1:])


def read_outline(read: Read, index: IndexRecord, *, with_vertices: bool = True) -> Outline:
    """Read the outline of a stored index. It opens no block of arcs."""
    visible = {"build": index.build, "revision": index.revision}
    stored_ids, kc, kf, neighbours = read(_CYPHER["supernodes"], **visible)[0]
    pages = [
        read(_CYPHER["vertices"], first=first, last=first + _VERTICES_PER_STATEMENT, **visible)[0]
        for first in range(0, index.numbers if with_vertices else 0, _VERTICES_PER_STATEMENT)
    ]
    keys, entries = ([item for page in pages for item in page[name]] for name in ("keys", "entries"))
    sorted_keys, positions = sort_keys(keys, np.arange(len(keys)))
    ids = pd.Index(stored_ids, dtype=np.int64)
    (first, second), (entering, entered) = _pairs(neighbours, ids), _pairs(entries, ids)
    levels = np.array(kc, np.int64), np.array(kf, np.int64)
    return Outline(sorted_keys, ids, *levels, first, second, positions[entering].astype(np.int64), entered)


def outline_of(contents: Contents) -> Outline:
    """Derive the outline from what a writer holds in memory, in linear time. Its `ids` just count up."""
    from condtruss.index.summary.level_order import points_by_level  # these bring in Numba
    from condtruss.index.summary.supernodes import summarize

    summary = summarize(contents.arcs.vertex_count, points_by_level(contents.arcs, contents.skylines))
    supernodes, superedges, entries = summary.supernodes, summary.superedges, summary.entries
    numbers = np.unique(entries.first)
    keys, positions = sort_keys([cast(Key, contents.keys[number]) for number in numbers.tolist()], numbers)
    columns = (*supernodes[:2], superedges.first, superedges.second, positions[entries.first], entries.second)
    return Outline(keys, pd.RangeIndex(len(supernodes.kc)), *(column.astype(np.int64) for column in columns))


def _pairs(lists: list[list[int]], ids: "pd.Index[int]") -> tuple[Int64s, Int64s]:
    """Return, for every id in the lists, the position of its list and the position of its supernode."""
    owners = np.arange(len(lists)).repeat(np.fromiter(map(len, lists), np.intp))
    return owners, ids.get_indexer(pd.Index(np.fromiter(chain.from_iterable(lists), np.int64)))
