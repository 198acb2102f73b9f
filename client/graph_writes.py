"""The half of `Graph` that writes: building, changing and dropping its index.

Modules that bring in Numba are imported inside the methods that need them.
"""

import dataclasses
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from condtruss.database.connection import Connection
from condtruss.index.lifecycle import dropping
from condtruss.index.lifecycle.recovery import maintaining
from condtruss.index.lifecycle.report import Report
from condtruss.index.store.cache import Cache
from condtruss.loader.content.read_options import Repeats
from condtruss.queries.arguments import checked_level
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
        self.load_report = list(load_report)  # what `load` or `attach` guessed and counted, in sentences

    def __repr__(self) -> str:
        return f"<condtruss graph {self.name!r}>"

    def build(
        self, *, threads: int | None = None, memory: int | str | None = None, scheduler: Any = None
    ) -> Report:
        """Compute the index afresh and switch to it. Until then, queries use the old one.

        Args:
            threads: How many threads compute. By default, one for each core.
            memory: A budget in bytes, or a size such as "8G". By default, what is free.
            scheduler: The address or `Client` of a Dask cluster to compute on.

        Returns:
            The index's figures, and the seconds that each phase took.

        Raises:
            InputError: A node has no key of its own, or the graph does not fit the budget.
            BusyError: Another process is writing this graph.
            ServerError: The database or the cluster is down, or refuses.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> report = condtruss.connect().load(calls, "calls", replace=True).build(memory="1G")
            >>> report.arcs, report.kc_max, report.kf_max
            (7, 1, 1)
        """
        return self._maintain(lambda updater: updater.build(), threads, memory, scheduler)

    def refresh(
        self, *, threads: int | None = None, memory: int | str | None = None, scheduler: Any = None
    ) -> Report:
        """Read the whole graph, and bring the index up to date with it. Writes nothing if nothing changed.

        Args:
            threads, memory, scheduler: As for `build`.

        Returns:
            The index's figures, with the arcs that were `added` and `removed` since it was last current.

        Raises:
            InputError, BusyError, ServerError: As for `build`.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> db = condtruss.connect()
            >>> graph = db.load(calls, "calls", replace=True, build=True)
            >>> _ = db.driver.execute_query("MATCH (:calls {id: 'd'})-[call]->() DELETE call")
            >>> graph.refresh().removed
            1
        """
        return self._maintain(lambda updater: updater.refresh(), threads, memory, scheduler)

    def update(
        self,
        *,
        add: object = None,
        remove: object = None,
        repeats: Repeats = "merge",
        threads: int | None = None,
        memory: int | str | None = None,
    ) -> Report:
        """Add and remove arcs in the graph and its index, together or not at all.

        It does not read the whole graph unless it sees a sign that others have changed it. The report's
        `verified` says whether it did.

        Args:
            add: A list of (source, target) pairs, or anything that `load` reads. Each row becomes a
                relationship, unless one of its arc has all the row's properties already.
            remove: The same. All the relationships of these arcs go. An arc that is not there is no error.
            repeats: With "keep", every row of `add` becomes a relationship, also beside an equal one.
            threads, memory: As for `build`.

        Returns:
            The index's figures, and the arcs, relationships and nodes that came and went.

        Raises:
            InputError: The rows cannot be read, an arc is in both lists, or the graph is made by a pattern.
            NotFoundError: The graph has no index.
            BusyError: Another process is writing this graph.
            ServerError: The database is down or refuses, as for a constraint. Nothing has changed.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> graph = condtruss.connect().load(calls, "calls", replace=True, build=True)
            >>> report = graph.update(add=[("a", "b"), ("a", "e")], remove=[("d", "c")])
            >>> report.added, report.removed, report.rows_not_stored
            (1, 1, 1)
        """
        from condtruss.loader.changes import read_change

        added, removed = read_change(add, repeats), read_change(remove)
        report = self._maintain(
            lambda updater: updater.update(added.edges, removed.edges, keep_repeats=repeats == "keep"),
            threads,
            memory,
        )
        not_stored = added.report.repeats + len(added.edges) - report.relationships_created
        return dataclasses.replace(report, rows_not_stored=not_stored)

    def write_skylines(self, *, property: str | None = None) -> None:
        """Put each arc's staircase on its relationships, now and after every change.

        Args:
            property: Where they go. By default where they went before, or else `truss`.

        Raises:
            InputError: The property is in use, or the graph's arcs are not single relationships.
            NotFoundError: The graph has no index.
            BusyError, ServerError: As for `build`.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> db = condtruss.connect()
            >>> db.load(calls, "calls", replace=True, build=True).write_skylines()
            >>> db.driver.execute_query("MATCH (:calls {id: 'a'})-[r]->({id: 'b'}) RETURN r.truss")[0]
            [<Record r.truss=[1, 1]>]
        """
        self._maintain(lambda updater: updater.add_staircases(property))

    def write_scores(
        self, kc: int | None = None, kf: int | None = None, *, prefix: str | None = None
    ) -> None:
        """Put each vertex's `scores` on its node, now and after every change.

        The properties are truss_kc_max, truss_kf_max, truss_kc, truss_kf and, given a level, truss_group. A
        node that is in no group has no truss_group, and one without arcs has none of them.

        Args:
            kc, kf: The level of the groups, in place of any earlier one. With one given, the other is 0.
            prefix: What the properties' names begin with. By default as before, or else "truss_".

        Raises:
            InputError: One of the properties is in use, or the level is not one.
            NotFoundError: The graph has no index.
            BusyError, ServerError: As for `build`.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> db = condtruss.connect()
            >>> db.load(calls, "calls", replace=True, build=True).write_scores(kc=1, kf=1)
            >>> db.driver.execute_query("MATCH (n:calls {id: 'c'}) RETURN n.truss_group AS group").records
            [<Record group='a'>]
        """
        level = checked_level(kc, kf)
        self._maintain(lambda updater: updater.add_scores(prefix, level))

    def drop(self, *, data: bool = False) -> None:
        """Remove the index, staircases, scores and saved answers. An attached graph loses its name too.

        Args:
            data: Also delete a loaded graph's own nodes and relationships, for good.

        Raises:
            InputError: `data` is true for an attached graph.
            NotFoundError: The graph is gone already.
            BusyError, ServerError: As for `build`.

        Examples:
            >>> import condtruss, pandas as pd
            >>> db = condtruss.connect()
            >>> db.load(pd.DataFrame({"source": [1, 2], "target": [2, 1]}), "pair").drop(data=True)
            >>> "pair" in db.graphs()
            False
        """
        with maintaining(self._connection, self.name, stuck_load="discard" if data else "leave") as writer:
            dropping.drop(writer, data=data)
        self._cache.forget(self.name)

    def status(self, *, verify: bool = False) -> Status:
        """Tell the graph's counts, and whether its index is stale.

        Args:
            verify: Read the whole graph, which misses no change. Without it only counts are compared. A
                change that it finds is remembered until the next refresh, if this user may write.

        Returns:
            What defines the graph, its counts, and the index's figures.

        Raises:
            NotFoundError: The graph is gone.
            ServerError: The database is down or refuses.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> state = condtruss.connect().load(calls, "calls", replace=True, build=True).status(verify=True)
            >>> state.nodes, state.arcs, state.stale
            (4, 7, False)
        """
        return status_of(self._connection, self.name, verify=verify)

    def _maintain(self, work: "Callable[[Updater], None]", *options: Any) -> Report:
        from condtruss.index.lifecycle.full_build import Resources
        from condtruss.index.lifecycle.planner import maintain

        return maintain(self._connection, self._cache, self.name, Resources(*options).checked(), work)
