"""The half of `Graph` that writes: building, changing and dropping its index.

Modules that bring in Numba are imported inside the methods that need them.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from condtruss.database.connection import Connection
from condtruss.index.lifecycle import dropping
from condtruss.index.lifecycle.recovery import maintaining
from condtruss.index.lifecycle.report import Report
from condtruss.index.store.cache import Cache
from condtruss.status import Status, status_of

if TYPE_CHECKING:
    from condtruss.index.lifecycle.planner import Updater


class MaintainedGraph:
    """A named graph whose index can be built, kept current and dropped."""

    def __init__(
        self, connection: Connection, cache: Cache, name: str, load_report: Sequence[str] = ()
    ) -> None:
        self._connection = connection
        self._cache = cache
        self.name = name
        self.load_report = list(load_report)  # what `load` guessed and counted, in sentences

    def __repr__(self) -> str:
        return f"<condtruss graph {self.name!r}>"

    def build(
        self, *, threads: int | None = None, memory: int | None = None, scheduler: Any = None
    ) -> Report:
        """Compute the index afresh and switch to it. Until then, queries use the old one.

        `threads` defaults to all cores. `memory` is a budget in bytes, `scheduler` a Dask address or Client.
        """
        return self._maintain(lambda updater: updater.build(), threads, memory, scheduler)

    def refresh(
        self, *, threads: int | None = None, memory: int | None = None, scheduler: Any = None
    ) -> Report:
        """Bring the index up to date with changes made in Cypher. Writes nothing if there are none."""
        return self._maintain(lambda updater: updater.refresh(), threads, memory, scheduler)

    def update(self, *, add: object = None, remove: object = None) -> Report:
        """Add and remove arcs in the graph and its index, together or not at all.

        Each is a list of pairs or anything that `load` reads. Adding an arc that is there, or removing one
        that is not, does nothing.
        """
        from condtruss.loader.changes import edges_of

        added, removed = edges_of(add), edges_of(remove)
        return self._maintain(lambda updater: updater.update(added, removed))

    def write_skylines(self, *, property: str | None = None) -> None:
        """Put each arc's staircase on its relationships (in `truss`), now and after every change."""
        self._maintain(lambda updater: updater.add_staircases(property))

    def drop(self, *, data: bool = False) -> None:
        """Remove the index, staircases and saved answers. With `data`, also delete a loaded graph itself."""
        with maintaining(self._connection, self.name) as writer:
            dropping.drop(writer, data=data)
        self._cache.forget(self.name)

    def status(self, *, verify: bool = False) -> Status:
        """Counts, and whether the index is stale. `verify` reads the whole graph and so misses no change."""
        return status_of(self._connection, self.name, verify=verify)

    def _maintain(self, work: "Callable[[Updater], None]", *resources: Any) -> Report:
        from condtruss.index.lifecycle.full_build import Resources
        from condtruss.index.lifecycle.planner import maintain

        return maintain(self._connection, self._cache, self.name, Resources(*resources), work)
