"""Hold the summary graph in memory without its arcs: supernodes, superedges, and the vertices' entries."""

from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
import pandas as pd

from condtruss.database.raw.lookup import Key, Read
from condtruss.database.statements import statements_of
from condtruss.index.store.key_order import sort_keys
from condtruss.index.store.metadata import IndexRecord
from condtruss.runtime.arrays import Int64s

if TYPE_CHECKING:  # this brings in Numba, which reading an outline does not need
    from condtruss.index.summary.tables import Entries, Layout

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


def outline_of(keys: Sequence[Key | None], layout: "Layout", entries: "Entries") -> Outline:
    """Take the outline from the rows of an index in memory. `keys` are by vertex number."""
    supernodes, numbers = layout.supernodes.columns, layout.vertices.columns["number"]
    sorted_keys, positions = sort_keys([cast(Key, keys[number]) for number in numbers.tolist()], numbers)
    ids = pd.Index(supernodes["id"])
    first, second, entered = (
        ids.get_indexer(pd.Index(column)) for column in (*layout.superedges.columns.values(), entries.ids)
    )
    entering = positions[entries.vertices].astype(np.int64)
    return Outline(sorted_keys, ids, supernodes["kc"], supernodes["kf"], first, second, entering, entered)


def _pairs(lists: list[list[int]], ids: "pd.Index[int]") -> tuple[Int64s, Int64s]:
    """Return, for every id in the lists, the position of its list and the position of its supernode."""
    owners = np.arange(len(lists)).repeat(np.fromiter(map(len, lists), np.intp))
    return owners, ids.get_indexer(pd.Index(np.fromiter(chain.from_iterable(lists), np.int64)))
