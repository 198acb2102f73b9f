"""The maximal truss of a query, from the summary or from the staircases."""

from collections.abc import Callable
from typing import NamedTuple

from condtruss.database.raw.lookup import Key
from condtruss.index.store.metadata import IndexRecord
from condtruss.queries.arguments import Level, Match, Via
from condtruss.queries.levels import Query
from condtruss.queries.snapshot import Snapshot
from condtruss.queries.subgraph import Subgraph
from condtruss.queries.truss_cache import fetch_truss, search_truss, shared_truss


class Found(NamedTuple):
    """An answer, with the question that was asked and the index that gave it."""

    keys: list[Key]
    level: Level
    match: Match
    subgraph: Subgraph
    query_distance: int | None
    reason: str | None
    stale: bool
    undirected: bool
    index_record: IndexRecord

    @classmethod
    def of(cls, query: Query, level: Level, subgraph: Subgraph, query_distance: int | None = None) -> "Found":
        reason = None if len(subgraph.keys) else query.why_empty(level)
        return cls(query.keys, level, query.match, subgraph, query_distance, reason, *_origin(query.snapshot))

    def is_outdated_by(self, index: IndexRecord | None) -> bool:
        """Tell whether a later index under the same name is missing, or holds other arcs than ours did."""
        return index is None or index.fingerprint != self.index_record.fingerprint


def find_truss(
    snapshot: Snapshot, vertices: list[Key], level: Level | None, match: Match, via: Via, *, share: bool
) -> Found:
    """Find the maximal truss. With `share` it is cached, for later queries with the same answer."""
    truss = None
    if level and match == "all" and not share:
        # An answer proves that the vertices are spelled as stored, which saves looking them up.
        truss = search_truss(snapshot, vertices, level, match, via)
        if len(truss.keys):
            return Found(vertices, level, match, truss, None, None, *_origin(snapshot))
    query = Query(snapshot, vertices, match)
    level = level or query.default_level()
    if truss is None or query.keys != vertices:
        truss = shared_truss(query, level, via).subgraph if share else fetch_truss(query, level, via)
    return Found.of(query, level, truss)


def find_checked(snapshot: Snapshot, via: Via, find: Callable[[Via], Found]) -> Found:
    """Call `find`, and check against the summary what it finds by the staircases.

    Staircases are properties of the user's relationships, so they come and go with those, behind the index.
    """
    if via == "summary":
        return find(via)
    snapshot.staircase_search()  # refuses a graph without staircases
    indexed = find("summary")
    are_current = snapshot.index.has_staircases and not snapshot.stale
    if are_current and not find("skyline").subgraph.equals(indexed.subgraph):
        snapshot.report_mismatch()
    return indexed._replace(stale=snapshot.stale)


def _origin(snapshot: Snapshot) -> tuple[bool, bool, IndexRecord]:
    return snapshot.stale, snapshot.undirected, snapshot.index
