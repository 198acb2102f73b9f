"""An index in memory: the arrays' implementation of `Snapshot`. It holds the rows that Neo4j would store."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condtruss.database.raw.lookup import Key
from condtruss.index.store.cache import Cache
from condtruss.index.store.contents import Contents
from condtruss.index.store.key_order import sort_keys
from condtruss.index.store.metadata import IndexRecord
from condtruss.index.store.scores import NO_GROUP, groups_at
from condtruss.index.store.summary_graph import Outline
from condtruss.index.summary.tables import Layout, Payloads
from condtruss.queries.arguments import Level, Match
from condtruss.queries.snapshot import STORE_FIRST, GraphData, NeighbourLists, StaircaseSearch
from condtruss.queries.subgraph import Subgraph
from condtruss.runtime.arrays import Flags, Int64s
from condtruss.runtime.errors import NotFoundError


class MemorySnapshot:
    """It is never modified, so any number of threads may read it."""

    stale = False

    def __init__(
        self, index: IndexRecord, contents: Contents, layout: Layout, payloads: Payloads, data: GraphData
    ) -> None:
        self.index, self.data, self.undirected = index, data, index.symmetric
        self._contents, self._payloads, self._blocks = contents, payloads, layout.blocks.columns
        self._keys = np.array(contents.keys, object)
        self._numbers = {key: number for number, key in enumerate(contents.keys)}
        self._cache = Cache()

        supernodes, superedges, numbers = (
            layout.supernodes,
            layout.superedges,
            layout.vertices.columns["number"],
        )
        ids = pd.Index(supernodes.columns["id"])
        keys, positions = sort_keys(self._keys[numbers].tolist(), numbers)
        first, second, entered, self._block_owners = (
            ids.get_indexer(pd.Index(column))
            for column in (*superedges.columns.values(), payloads.entries.ids, self._blocks["id"])
        )
        entering = positions[payloads.entries.vertices].astype(np.int64)
        levels = supernodes.columns["kc"], supernodes.columns["kf"]
        self._outline = Outline(keys, ids, *levels, first, second, entering, entered)
        self._entry_starts = payloads.entries.vertices.searchsorted(np.arange(len(self._keys) + 1))

    def vertex_levels(self, keys: list[Key]) -> list[tuple[Key, int, int]]:
        return [
            (key, kc, kf)
            for key, entered in zip(keys, map(self._entered_by, keys), strict=True)
            for kc, kf in zip(
                self._outline.kc[entered].tolist(), self._outline.kf[entered].tolist(), strict=True
            )
        ]

    def share_truss(self, keys: list[Key], level: Level) -> bool:
        return bool(self._reached(keys, level, "all").any())

    def truss_size(self, keys: list[Key], level: Level, match: Match) -> tuple[int, int]:
        reached, outline = self._reached(keys, level, match), self._outline
        vertices = np.unique(outline.entering[reached[outline.entered]])
        return len(vertices), int(self._blocks["arcs"][self._opened(reached, level)].sum())

    def truss_blocks(self, keys: list[Key], level: Level, match: Match) -> list[dict[str, Any]]:
        rows = self._opened(self._reached(keys, level, match), level)
        widths, kf = self._blocks["width"][rows], self._outline.kf[self._block_owners[rows]]
        return [{"ends": self._payloads.block_ends(rows), "widths": widths.tolist(), "kf": kf.tolist()}]

    def key_table(self, numbers: Int64s) -> NDArray[np.object_]:
        return self._keys

    def outline(self, *, with_vertices: bool) -> Outline:
        return self._outline

    def block_sizes(self) -> list[Any]:
        return [self._blocks[name] for name in ("id", "from_kc", "arcs")]

    def contents(self) -> Contents:
        return self._contents

    def neighbours(self, keys: list[Key]) -> NeighbourLists:
        return self.data.lists(keys)

    def balls(self, centre: Key, level: Level) -> Iterator[tuple[int, Subgraph]]:
        return iter(())

    def staircase_search(self) -> StaircaseSearch:
        raise NotFoundError(f"The graph {self.index.graph!r} has no staircases to search. {STORE_FIRST}")

    def report_mismatch(self) -> None:
        raise AssertionError("A graph in memory changes only together with its index.")

    def recall(self, name: Hashable) -> Any:
        return self._cache.get(self.index, name)

    def remember(self, name: Hashable, value: Any, size: int) -> None:
        self._cache.put(self.index, name, value, size)

    def _entered_by(self, key: Key) -> Int64s:
        """Return the positions of the supernodes on a vertex's skyline."""
        if (number := self._numbers.get(key)) is None:
            return self._outline.entered[:0]
        return self._outline.entered[self._entry_starts[number] : self._entry_starts[number + 1]]

    def _reached(self, keys: list[Key], level: Level, match: Match) -> Flags:
        """Flag the supernodes of the maximal truss."""
        if (groups := self.recall(("groups", level))) is None:
            groups = groups_at(self._outline, level)
            self.remember(("groups", level), groups, groups.nbytes)
        wanted = {int(groups[self._entered_by(key)].max(initial=NO_GROUP)) for key in keys}
        return np.isin(groups, list(wanted - {NO_GROUP}) if match == "any" or len(wanted) == 1 else [])

    def _opened(self, reached: Flags, level: Level) -> Int64s:
        """Return the rows of the blocks that hold each arc of these supernodes once."""
        return np.flatnonzero(reached[self._block_owners] & (self._blocks["from_kc"] <= level.kc))
