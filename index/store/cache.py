"""Cache what a process has read of stored indexes, up to a size in bytes, and for one revision only."""

import threading
from collections.abc import Hashable
from typing import Any

from cachetools import LRUCache

from condtruss.index.store.metadata import IndexRecord
from condtruss.runtime.memory import total_bytes

_SHARE_OF_MEMORY = 8


class Cache:
    """A thread-safe LRU cache by graph and name. Meeting another revision of a graph evicts its entries."""

    def __init__(self, capacity: int | None = None) -> None:
        capacity = total_bytes() // _SHARE_OF_MEMORY if capacity is None else capacity
        self._entries: LRUCache[tuple[str, Hashable], tuple[Any, int]] = LRUCache(
            capacity, lambda entry: entry[1]
        )
        self._revisions: dict[str, tuple[int, ...]] = {}
        self._lock = threading.Lock()

    def get(self, index: IndexRecord, name: Hashable) -> Any:
        with self._lock:
            self._move_to(index)
            return self._entries.get((index.graph, name), (None, 0))[0]

    def latest(self, graph: str, name: Hashable) -> Any:
        """Get an entry of whichever revision was seen last, which the caller must check."""
        with self._lock:
            return self._entries.get((graph, name), (None, 0))[0]

    def put(self, index: IndexRecord, name: Hashable, value: Any, size: int) -> None:
        with self._lock:
            self._move_to(index)
            self._entries.pop((index.graph, name), None)
            if size <= self._entries.maxsize:
                self._entries[index.graph, name] = value, size

    def forget(self, graph: str | None = None, *, unless: IndexRecord | None = None) -> None:
        """Evict one graph's entries, or all. With `unless`, those of that index's revision stay."""
        with self._lock:
            if unless:
                self._move_to(unless)
            else:
                self._evict(graph)

    def _move_to(self, index: IndexRecord) -> None:
        # After a backup is restored, a revision's number can come again with other contents.
        revision = index.build, index.revision, index.fingerprint, index.layout
        if self._revisions.get(index.graph) != revision:
            self._evict(index.graph)
            self._revisions[index.graph] = revision

    def _evict(self, graph: str | None) -> None:
        for key in [key for key in self._entries if graph in (None, key[0])]:
            del self._entries[key]
