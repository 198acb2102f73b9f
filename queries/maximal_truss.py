"""The maximal truss of a query, by either index."""

from typing import NamedTuple

from condtruss.database.raw.lookup import Key
from condtruss.queries.arguments import Level, Match, Via
from condtruss.queries.levels import Query
from condtruss.queries.snapshot import Snapshot
from condtruss.queries.subgraph import Subgraph
from condtruss.queries.truss_cache import fetch_truss, search_truss, shared_truss
from condtruss.runtime.errors import NotFoundError


class Found(NamedTuple):
    keys: list[Key]
    level: Level
    match: Match
    subgraph: Subgraph
    query_distance: int | None
    reason: str | None
    stale: bool
    revision: int

    @classmethod
    def of(cls, query: Query, level: Level, subgraph: Subgraph, query_distance: int | None = None) -> "Found":
        reason = None if len(subgraph.keys) else query.why_empty(level)
        stale, revision = query.snapshot.stale, query.snapshot.index.revision
        return cls(query.keys, level, query.match, subgraph, query_distance, reason, stale, revision)


def find_truss(
    snapshot: Snapshot, vertices: list[Key], level: Level | None, match: Match, via: Via, *, share: bool
) -> Found:
    """Find the maximal truss. With `share` it is kept in memory, for later queries with the same answer."""
    via = usable(snapshot, via)
    truss = None
    if level and match == "all" and not share:
        # An answer proves that the vertices are spelled as stored, which saves looking them up.
        truss = search_truss(snapshot, vertices, level, match, via)
        if len(truss.keys):
            return Found(vertices, level, match, truss, None, None, snapshot.stale, snapshot.index.revision)
    query = Query(snapshot, vertices, match)
    level = level or query.default_level()
    if truss is None or query.keys != vertices:
        truss = shared_truss(query, level, via).subgraph if share else fetch_truss(query, level, via)
    return Found.of(query, level, truss)


def usable(snapshot: Snapshot, via: Via) -> Via:
    """The index to search: the one asked for, or the summary while the staircases are out of date."""
    if via == "skyline" and not snapshot.graph.staircases:
        raise NotFoundError(
            f"The graph {snapshot.graph.name!r} has no staircases to search: "
            "write them with graph.write_skylines() or `condtruss build --write-skylines`."
        )
    return via if snapshot.index.has_staircases and not snapshot.stale else "summary"
