"""The questions that a graph answers, whether it is in Neo4j or in memory.

Modules that bring in Numba are imported inside the methods that need them.
"""

import dataclasses
import html
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from condtruss.answer import Answer
from condtruss.batch_queries import Queries, answer_many
from condtruss.database.raw.lookup import Key
from condtruss.database.survey.advice import undirected_hint
from condtruss.index.lifecycle.report import Report
from condtruss.index.store.scores import vertex_scores
from condtruss.loader.content.read_options import ReadOptions
from condtruss.queries.arguments import (
    Match,
    Method,
    Vertices,
    Via,
    check_choices,
    checked_count,
    checked_keys,
    checked_level,
    checked_vertices,
)
from condtruss.queries.giant_group import giant_group_note
from condtruss.queries.level_text import level_text, with_axis_note
from condtruss.queries.levels import Query
from condtruss.queries.maximal_truss import Found, find_checked, find_truss
from condtruss.queries.overview import Overview, example_vertex, summary_lines
from condtruss.queries.property_rows import NODE_COLUMNS, as_frame, remaining_rows
from condtruss.queries.snapshot import Result, Snapshot, Store
from condtruss.runtime.errors import CondTrussError, InputError, NotFoundError
from condtruss.runtime.terminal import printable, warn
from condtruss.status import Status


class StaleIndexWarning(UserWarning):
    """The graph has changed since its index was made, so an answer describes the graph as it was."""


class GraphQueries(ABC):
    """What `Graph` and `MemoryGraph` have in common. Each gives it the `Store` that its questions read."""

    name: str
    load_report: list[str]
    _store: Store

    def truss(
        self,
        vertices: Vertices,
        kc: int | None = None,
        kf: int | None = None,
        *,
        match: Match = "all",
        via: Via = "summary",
    ) -> Answer:
        """Find the maximal truss: the component of the largest (kc, kf)-truss that holds the vertices.

        Args:
            vertices: One vertex or several. Each is an integer or text, and 7 and "7" are the same.
            kc, kf: The cycle and flow triangles that each arc must lie in. Without both, the level is the
                query's highest: the greatest kc + kf. With only one, the other is 0. In an undirected graph
                they are one number k, the greater of the two, which is NetworkX's `k_truss(k + 2)`.
            match: "all" for the one component with all the vertices, "any" for each that has one of them.
            via: "summary", or "skyline" to also search the staircases that `write_skylines` has written, and
                check them against the summary. That is slower, and needs a database.

        Returns:
            The answer. If no truss holds the vertices it is empty, and its `reason` says why.

        Raises:
            InputError: A vertex, level or option is not valid.
            NotFoundError: A vertex is unknown, or the graph has no index, or no staircases to search.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> graph = condtruss.build(calls)
            >>> graph.truss("a", kc=1, kf=1).vertices
            ['a', 'b', 'c']
            >>> graph.truss("d", kc=1).reason
            "'d' is in no (1, 0)-truss. The nearest levels with an answer: (0, 0)."
        """
        return self._truss(vertices, kc, kf, match=match, via=via, share=False)

    def community(
        self,
        vertices: Vertices,
        kc: int | None = None,
        kf: int | None = None,
        *,
        method: Method = "local",
        via: Via = "summary",
    ) -> Answer:
        """Find the largest connected (kc, kf)-truss that holds the vertices and has the least query distance.

        The query distance is the most hops, inside the answer, from a query vertex to any other vertex.

        Args:
            vertices, kc, kf, via: As for `truss`.
            method: "local" grows a ball around the query, and "global" shrinks the maximal truss.
                Every `method` and `via` gives the same arcs.

        Returns:
            The answer. If no truss holds the vertices it is empty, and its `reason` says why.

        Raises:
            InputError: A vertex, level or option is not valid.
            NotFoundError: A vertex is unknown, or the graph has no index, or no staircases to search.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> graph = condtruss.build(calls)
            >>> found = graph.community("d", kc=0, kf=0)
            >>> found.vertices, found.query_distance
            (['c', 'd'], 1)
        """
        from condtruss.queries.community import find_community

        check_choices(method=method, via=via)
        query, level = checked_vertices(vertices), checked_level(kc, kf)
        found = self._read(
            lambda at: find_checked(at, via, partial(find_community, at, query, level, method))
        )
        return self._answer("community", found, is_default=level is None)

    def trusses(
        self,
        queries: Queries,
        kc: int | None = None,
        kf: int | None = None,
        *,
        match: Match = "all",
        via: Via = "summary",
    ) -> pd.DataFrame:
        """Run `truss` for each query, and return a row for each. A bad query fills `error`.

        Args:
            queries: A list of queries, each a vertex or a list of vertices. Or a DataFrame with the
                column `query` and perhaps `kc` and `kf`, which override the call's level row by row.
            kc, kf, match, via: As for `truss`.

        Returns:
            The columns query, kc, kf, vertices, arcs, query_distance (missing here, since it needs a
            search), reason, error and answer.

        Raises:
            InputError: `queries` is no list or DataFrame, or the call's level or an option is not valid.
            NotFoundError: The graph has no index, or no staircases to search.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> graph = condtruss.build(calls)
            >>> graph.trusses(["a", "d", "nobody"], kc=1)["arcs"].tolist()
            [6, 0, <NA>]
        """
        return self._many(queries, kc, kf, partial(self._truss, share=True), match=match, via=via)

    def communities(
        self,
        queries: Queries,
        kc: int | None = None,
        kf: int | None = None,
        *,
        method: Method = "local",
        via: Via = "summary",
    ) -> pd.DataFrame:
        """Run `community` for each query, and return a row for each. A bad query fills `error`.

        Args:
            queries: As for `trusses`.
            kc, kf, method, via: As for `community`.

        Returns:
            The columns query, kc, kf, vertices, arcs, query_distance, reason, error and answer.

        Raises:
            InputError: `queries` is no list or DataFrame, or the call's level or an option is not valid.
            NotFoundError: The graph has no index, or no staircases to search.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> graph = condtruss.build(calls)
            >>> [found.vertices for found in graph.communities(["a", "d"], kc=0)["answer"]]
            [['a', 'b', 'c'], ['c', 'd']]
        """
        return self._many(queries, kc, kf, self.community, method=method, via=via)

    def levels(self, vertices: Vertices, *, match: Match = "all", communities: bool = False) -> pd.DataFrame:
        """List the highest levels at which the query has a maximal truss. It has one at each lower level too.

        Args:
            vertices, match: As for `truss`.
            communities: List every level instead, and search the query's community at each.

        Returns:
            A row per level, by ascending kc: kc, kf, and the truss's numbers of vertices and arcs.
            With `communities` those are the community's, and there are also query_distance, conductance
            (the share of its arcs' ends whose arcs leave it) and least_conductance, which marks one row.

        Raises:
            InputError: A vertex or `match` is not valid. A community has no `match` but "all".
            NotFoundError: A vertex is unknown, or the graph has no index.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> graph = condtruss.build(calls)
            >>> graph.levels("a")
               kc  kf  vertices  arcs
            0   1   1         3     6
            >>> graph.levels("d", communities=True)[["kc", "kf", "vertices", "conductance"]]
               kc  kf  vertices  conductance
            0   0   0         2     0.666667
        """
        check_choices(match=match)
        asked = checked_vertices(vertices)
        if communities:
            from condtruss.queries.level_sweep import community_levels

            if match == "any":
                raise InputError("A community holds all the query's vertices: leave out match 'any'.")
            return self._read(lambda snapshot: community_levels(Query(snapshot, asked)))

        def sizes(snapshot: Snapshot) -> list[tuple[int, ...]]:
            query = Query(snapshot, asked, match)
            return [(*level, *snapshot.truss_size(query.keys, level, match)) for level in query.levels]

        return pd.DataFrame(self._read(sizes), columns=["kc", "kf", "vertices", "arcs"], dtype="int64")

    def groups(
        self, kc: int | None = None, kf: int | None = None, *, min_size: int = 2, limit: int | None = None
    ) -> pd.DataFrame:
        """List the groups at a level: the components of its largest truss. It reads only the summary.

        Args:
            kc, kf: The level. With only one, the other is 0. Without both, list the tightest groups:
                those that hold no truss of a higher level, each at its own level. These may overlap.
            min_size: The fewest vertices that a listed group has.
            limit: The most groups to list.

        Returns:
            A row per group: group (its least key), kc, kf, vertices, arcs, and members (a sorted list).
            The greatest kc + kf comes first, then the higher kc, and within a level the most vertices.
            If one group holds most of the graph's vertices, `frame.attrs["note"]` says so, and names the
            lowest level at which it falls apart.

        Raises:
            InputError: The level, `min_size` or `limit` is not valid.
            NotFoundError: The graph has no index.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> graph = condtruss.build(calls)
            >>> graph.groups(kc=1)
              group  kc  kf  vertices  arcs    members
            0     a   1   0         3     6  [a, b, c]
        """
        level, min_size = checked_level(kc, kf), checked_count(min_size, "min_size", 0)
        limit = None if limit is None else checked_count(limit, "limit", 1)

        def listed(snapshot: Snapshot) -> pd.DataFrame:
            frame = Overview(snapshot, with_vertices=True).groups(level, min_size, limit)
            if level and (note := giant_group_note(snapshot, level)):
                frame.attrs["note"] = note
            return frame

        return self._read(listed)

    def scores(self, kc: int | None = None, kf: int | None = None) -> pd.DataFrame:
        """Score every vertex by the tightest trusses that it is in. It reads only the summary.

        Args:
            kc, kf: A level at which to name each vertex's group too. With only one, the other is 0.

        Returns:
            A row per vertex that has an arc, sorted: vertex, kc_max, kf_max, and the kc and kf of its
            default level. Given a level, also group: the least key in the vertex's group, or missing.

        Raises:
            InputError: The level is not valid.
            NotFoundError: The graph has no index.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> graph = condtruss.build(calls)
            >>> graph.scores(kc=1).fillna("-")
              vertex  kc_max  kf_max  kc  kf group
            0      a       1       1   1   1     a
            1      b       1       1   1   1     a
            2      c       1       1   1   1     a
            3      d       0       0   0   0     -
        """
        level = checked_level(kc, kf)
        return vertex_scores(self._read(lambda snapshot: snapshot.outline(with_vertices=True)), level)

    def related(self, vertices: Vertices, limit: int | None = None, *, cuts: bool = False) -> pd.DataFrame:
        """Rank vertices by their closeness to the query. This is a heuristic, and takes no level.

        It reads only the relationships around the query, so it needs no index and is never stale.
        Within the query's group, those whom a random walk from the query visits most come first. A hub of the
        whole graph does not.

        Args:
            vertices: As for `truss`.
            limit: How many to return. By default the ranking ends where the query's group does.
            cuts: Groups nest. This adds the column cut, true at the last vertex of each group around the
                query, and without a limit continues the ranking to the end of the widest.

        Returns:
            The columns vertex and score, closest first. The query scores 1, and its group 0.5 or more.

        Raises:
            InputError: A vertex or `limit` is not valid.
            NotFoundError: A vertex is unknown.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> graph = condtruss.build(calls)
            >>> graph.related("d", limit=2)["vertex"].tolist()
            ['d', 'c']
            >>> graph.related("d", cuts=True)["cut"].tolist()
            [False, False, False, True]
        """
        from condtruss.queries.related.ranking import rank_related, ranking_with_cuts

        asked, data = checked_vertices(vertices), self._store.data()
        keys = data.known_keys(asked)
        limit = None if limit is None else checked_count(limit, "limit", 1)
        rank = ranking_with_cuts if cuts else rank_related
        columns = rank(data, keys, limit=limit)
        return pd.DataFrame(dict(zip(("vertex", "score", "cut"), columns, strict=False)))

    def skylines(self) -> pd.DataFrame:
        """Read every arc's skyline from the index: the highest levels at which it is in a truss.

        Returns:
            A row per arc and level of its skyline: source, target, kc and kf.

        Raises:
            NotFoundError: The graph has no index.

        Examples:
            >>> import condtruss, pandas as pd
            >>> calls = pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")})
            >>> graph = condtruss.build(calls)
            >>> graph.skylines().query("source == 'd'").to_numpy().tolist()
            [['d', 'c', 0, 0]]
        """
        from condtruss.index.decomposition.frames import points_frame

        keys, arcs, skylines = self._read(lambda snapshot: snapshot.contents())
        # A vertex that has lost its arcs keeps its number, but its key must not decide the columns' dtype.
        has_arc = np.zeros(len(keys), np.bool_)
        has_arc[arcs.sources] = has_arc[arcs.targets] = True
        any_key = keys[arcs.sources[0]] if len(arcs.sources) else None
        names = [key if used else any_key for key, used in zip(keys, has_arc.tolist(), strict=True)]
        return points_frame(pd.Index(names), arcs, skylines)

    def nodes(self, vertices: Vertices) -> pd.DataFrame:
        """Read some vertices' nodes with their properties, to join to `related`, `groups` or `scores`.

        Args:
            vertices: One vertex or any number of them, such as a column of another result.

        Returns:
            A row per distinct vertex, in the order given, with the columns of `Answer.nodes`: vertex,
            node_labels, and one for each property.

        Raises:
            InputError: A vertex is neither an integer nor text.
            NotFoundError: A vertex is unknown.

        Examples:
            >>> import condtruss, networkx
            >>> graph = condtruss.build(networkx.karate_club_graph(), "karate")
            >>> graph.nodes([33, 0])
               vertex node_labels     club  id
            0      33    [karate]  Officer  33
            1       0    [karate]   Mr. Hi   0
            >>> scores = graph.scores()
            >>> scores.merge(graph.nodes(scores["vertex"])).groupby("club")["kc_max"].max().to_dict()
            {'Mr. Hi': 3, 'Officer': 2}
        """
        asked, data = checked_keys(vertices), self._store.data()
        keys = list(dict.fromkeys(data.known_keys(asked)))
        return as_frame(remaining_rows(data.nodes(keys), "vertex", "vertices"), NODE_COLUMNS)

    def update(
        self,
        *,
        add: object = None,
        remove: object = None,
        threads: int | None = None,
        memory: int | str | None = None,
        **options: Unpack[ReadOptions],
    ) -> Report:
        """Add and remove arcs in the graph and its index, together or not at all.

        The index is repaired around the change where that is cheaper than computing it again. In Neo4j the
        whole graph is read only on a sign that others have changed it, and the report's `verified` says so.

        Args:
            add: A list of (source, target) pairs, or anything that `load` reads. Each row becomes a
                relationship, unless one of its arc has all the row's properties already.
            remove: The same. All the relationships of these arcs go. An arc that is not there is no error.
            threads, memory: As for `build`.
            **options: Those of `read_edges`, for both `add` and `remove`. With `repeats="keep"`, every row of
                `add` becomes a relationship, also beside an equal one.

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
            >>> graph = condtruss.build(calls)
            >>> report = graph.update(add=[("a", "b"), ("a", "e")], remove=[("d", "c")])
            >>> report.added, report.removed, report.rows_not_stored
            (1, 1, 1)
        """
        from condtruss.loader.changes import read_change

        repeats = options.pop("repeats", None) or "merge"
        added, removed = read_change(add, repeats, **options), read_change(remove, **options)
        report = self._update(added.edges, removed.edges, repeats == "keep", threads, memory)
        not_stored = added.report.repeats + len(added.edges) - report.relationships_created
        return dataclasses.replace(report, rows_not_stored=not_stored)

    @abstractmethod
    def status(self, *, verify: bool = False) -> Status: ...

    @abstractmethod
    def _update(self, add: pd.DataFrame, remove: pd.DataFrame, keep_repeats: bool, *resources: Any) -> Report:
        """Apply rows that have been read, with the threads and the memory that are given."""

    def _repr_html_(self) -> str:
        """Show the graph's size, its highest levels and a line to try, in a notebook."""
        try:
            lines, example = self._store.read(lambda at: (summary_lines(at), example_vertex(at)))
        except CondTrussError as error:  # as for a graph without an index
            lines, example = [str(error)], None
        title, *lines = (html.escape(printable(line)) for line in (repr(self)[1:-1], *lines))
        if example is not None:
            lines.append(f"Try <code>graph.community({html.escape(repr(example), quote=False)})</code>.")
        return f"<p><b>{title}</b><br>{'<br>'.join(lines)}</p>"

    def _undirected(self) -> bool:
        """Tell whether every arc has its reverse, so that people should be shown one number for a level."""
        try:
            return self._store.read(lambda snapshot: snapshot.undirected)
        except NotFoundError:  # it has no index
            return self._store.data().graph.undirected

    def _example_vertex(self) -> Key | None:
        return self._store.read(example_vertex)

    def _truss(
        self, vertices: Vertices, kc: int | None, kf: int | None, *, match: Match, via: Via, share: bool
    ) -> Answer:
        check_choices(match=match, via=via)
        query, level = checked_vertices(vertices), checked_level(kc, kf)
        found = self._read(
            lambda at: find_checked(at, via, partial(find_truss, at, query, level, match, share=share))
        )
        return self._answer("truss", found, is_default=level is None)

    def _answer(self, kind: Literal["truss", "community"], found: Found, *, is_default: bool) -> Answer:
        if is_default and found.level == (0, 0) and not found.reason:
            lowest = level_text(found.level, found.undirected)
            hint = "" if found.undirected else undirected_hint(self._store.data().graph)
            text = f"The query's default level is {lowest}: no triangles hold it together.{hint}"
            warn(with_axis_note(text, found.undirected))
        return Answer(self._store, kind, found)

    def _read(self, work: Callable[[Snapshot], Result]) -> Result:
        """Call `work` on one revision of the index, and warn if that is stale, as the work may discover."""
        result, stale = self._store.read(lambda snapshot: (work(snapshot), snapshot.stale))
        if stale:
            message = f"The graph {self.name!r} has changed since its index was made: refresh it."
            warn(message, StaleIndexWarning)
        return result

    def _many(
        self, queries: Queries, kc: int | None, kf: int | None, ask: Callable[..., Answer], **options: str
    ) -> pd.DataFrame:
        # What would fail every row is an error of the call.
        checked_level(kc, kf)
        check_choices(**options)
        self._read(lambda snapshot: options["via"] == "skyline" and snapshot.staircase_search())
        return answer_many(queries, kc, kf, lambda *question: ask(*question, **options))
