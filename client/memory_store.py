"""A graph and its index in memory: the arrays' implementation of `Store`, with updates and pickling."""

import pickle
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import condtruss
from condtruss.database.raw.edge_updates import change_of
from condtruss.index.decomposition.budget import check_fits
from condtruss.index.lifecycle.in_memory import IndexInMemory, Resources, index_of_edges
from condtruss.index.lifecycle.incremental_update import updated_index
from condtruss.index.lifecycle.report import Report, Stopwatch, index_counts
from condtruss.index.lifecycle.warnings import warn_if_trivial
from condtruss.index.store.metadata import IndexRecord
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.queries.memory_data import MemoryData, Tables
from condtruss.queries.memory_snapshot import MemorySnapshot
from condtruss.queries.snapshot import GraphData, Result, Snapshot
from condtruss.runtime.arrays import Int64s
from condtruss.runtime.errors import InputError

_ENDS = ["source", "target"]


@dataclass(frozen=True)
class _PackedBlocks:
    """All blocks of arcs, packed once. It stands in for the function that packs them, and can be pickled."""

    blocks: list[bytes]

    def __call__(self, rows: Int64s) -> list[bytes]:
        return [self.blocks[row] for row in rows.tolist()]


class _Revision:
    """The graph and its index at one moment. An update makes a new one, so readers need no lock."""

    def __init__(self, tables: Tables, index: IndexInMemory, record: IndexRecord) -> None:
        if not isinstance(index.payloads.block_ends, _PackedBlocks):
            packed = _PackedBlocks(index.payloads.block_ends(index.layout.every_row()["blocks"]))
            index = index._replace(payloads=index.payloads._replace(block_ends=packed))
        self.data, self.index, self.record = MemoryData(record.graph, tables), index, record
        self.snapshot = MemorySnapshot(record, index.contents, index.layout, index.payloads, self.data)

    def edge_list(self, report: ReadReport) -> EdgeList:
        """Give the graph the form in which a load takes it."""
        vertices, sources, targets, properties = self.data.tables
        keys = vertices["id"].array
        ends = pd.DataFrame({"source": keys.take(sources), "target": keys.take(targets)})
        return EdgeList(pd.concat([ends, properties], axis=1), vertices, report)


class MemoryStore:
    def __init__(self, tables: Tables, index: IndexInMemory, record: IndexRecord) -> None:
        self.name, self.current = record.graph, _Revision(tables, index, record)
        self._updating = threading.Lock()

    def read(self, work: Callable[[Snapshot], Result]) -> Result:
        return work(self.current.snapshot)

    def data(self) -> GraphData:
        return self.current.data

    def update(
        self, add: pd.DataFrame, remove: pd.DataFrame, keep_repeats: bool, resources: Resources
    ) -> Report:
        """Compute the next revision beside the current one, and switch to it only when it is complete."""
        with self._updating:
            old, watch = self.current, Stopwatch()
            graph = old.data.graph
            change = change_of(graph, add, remove, old.data.keys_as_stored, keep_repeats=keep_repeats)
            with watch.phase("write"):
                tables, tally = old.data.changed(change, add.drop(columns=_ENDS))
            index, method, added, removed, _ = updated_index(
                old.index, change.as_arcs(graph), resources, watch
            )
            with watch.phase("summary"):
                revision = old.record.revision + (method != "unchanged")
                new = _Revision(tables, index, index.record(self.name, revision, old.record.build))
            self.current = new
        counts = index_counts(new.record) | tally._asdict()
        return Report(
            method=method, added=added, removed=removed, stale=False, seconds=watch.seconds, **counts
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle within the pickle, so that the release is checked before its classes are looked up.
        current = self.current
        state = pickle.dumps((current.data.tables, current.index, current.record), pickle.HIGHEST_PROTOCOL)
        return unpickle_store, (condtruss.__version__, state)


def unpickle_store(release: str, state: bytes) -> MemoryStore:
    """Restore a pickled store. Later releases must keep this name, by which they refuse our pickles."""
    if release != condtruss.__version__:
        raise InputError(
            f"This graph was pickled by condtruss {release}, and this is release {condtruss.__version__}. "
            "A pickle is not a stored format: build the graph again, and use graph.store(db) to keep one."
        )
    return MemoryStore(*pickle.loads(state))


def tables_of(edge_list: EdgeList) -> Tables:
    """Number an edge list's ends, and copy its properties, which may share memory with the user's frame."""
    vertices, edges = edge_list.vertices, edge_list.edges
    keys = pd.Index(vertices["id"])
    sources, targets = (keys.get_indexer(edges[end]).astype(np.int32) for end in _ENDS)
    return Tables(vertices.copy(), sources, targets, edges.drop(columns=_ENDS).copy())


def build_store(name: str, tables: Tables, resources: Resources) -> MemoryStore:
    """Index the tables, unless they would not fit the memory budget."""
    if resources.scheduler is None:  # otherwise the budget is the workers'
        try:
            check_fits(len(tables.sources), len(tables.vertices), resources.memory)
        except InputError as error:
            raise InputError(
                f"{error} Or keep the graph in Neo4j instead, with db.load (`condtruss load`)."
            ) from None
    keys = tables.vertices["id"].tolist()
    index = index_of_edges(keys, tables.sources, tables.targets, resources, Stopwatch())
    store = MemoryStore(tables, index, index.record(name, revision=1))
    warn_if_trivial(None, store.data().graph, store.current.record, index.reading)
    return store
