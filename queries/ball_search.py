"""The arcs near a query vertex, read from the raw graph, so that a search costs about what its answer costs.

The raw graph may have changed behind the index. So each list of neighbours is checked against the checksum
that the index stores for it, and a search that meets a mismatch uses the index's own arcs instead.
"""

from collections.abc import Iterator
from typing import NamedTuple

from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.lookup import Key, Read
from condtruss.database.statements import statements_of
from condtruss.queries.arguments import Level
from condtruss.queries.snapshot import NeighbourLists, Snapshot
from condtruss.queries.subgraph import Subgraph, from_pages

_CYPHER = statements_of(__name__)
_NO_LIMIT = 2**31 - 1
# Rough costs from Twitter and WikiVote, where an arc that comes in a block costs 1.
_STATEMENT_COST = 5_000
_RELATIONSHIP_COST = 9


class _Neighbours(NamedTuple):
    lists: NeighbourLists
    relationships: int  # how many were read
    verified: bool  # whether the lists are known to be the index's


def growing_balls(
    read: Read, graph: RawGraph, snapshot: Snapshot, centre: Key, level: Level
) -> Iterator[tuple[int, Subgraph]]:
    """Yield the balls of `Snapshot.balls`, until they have cost half of what the largest truss would.

    Fetching a maximal truss costs far more than one ball, but serves all later queries. So the cost is added
    up over all the queries at one level.
    """
    if snapshot.stale or graph.pattern or not snapshot.index.has_checksums:
        return
    name, budget = ("spent on balls", level), snapshot.index.arcs // 2
    spent: int = snapshot.recall(name) or 0

    def affordable_lists(keys: list[Key], *, inward: bool) -> NeighbourLists | None:
        nonlocal spent
        if (most := int((budget - spent - _STATEMENT_COST) / _RELATIONSHIP_COST)) <= 0:
            return None
        found = _read_neighbours(read, graph, snapshot, keys, level, most, inward=inward)
        spent += _STATEMENT_COST + _RELATIONSHIP_COST * found.relationships if found.verified else budget
        snapshot.remember(name, spent, 0)
        return found.lists if found.verified else None

    ball, frontier, radius = {centre}, [centre], 0
    while frontier and (around := affordable_lists(frontier, inward=True)):
        frontier = list({key for lists in around for keys in lists for key in keys} - ball)
        ball.update(frontier)
        if not (among := affordable_lists(members := list(ball), inward=False)):
            return
        radius += 1
        yield radius, from_pages([{"keys": members, "targets": [targets for targets, _ in among]}])


def checked_neighbours(read: Read, graph: RawGraph, snapshot: Snapshot, keys: list[Key]) -> NeighbourLists:
    """List all the vertices' neighbours, and tell the snapshot if they differ from the index's."""
    return _read_neighbours(read, graph, snapshot, keys, Level(0, 0), _NO_LIMIT, inward=True).lists


def _read_neighbours(
    read: Read, graph: RawGraph, snapshot: Snapshot, keys: list[Key], level: Level, most: int, *, inward: bool
) -> _Neighbours:
    """Run the statement `neighbours`, and compare its checksums."""
    visible = {"build": snapshot.index.build, "revision": snapshot.index.revision}
    statement = graph.fill(_CYPHER["neighbours"])
    [row] = read(statement, keys=keys, inward=inward, most=most, **visible, **level._asdict())
    listed = {(key, outward): neighbours for key, outward, _, neighbours in row["lists"]}
    checksums = {(key, outward): checksum for key, outward, checksum, _ in row["lists"]}
    stored = {(key, True): of_successors for key, of_successors, _ in row["stored"]}
    if inward:
        stored |= {(key, False): of_predecessors for key, _, of_predecessors in row["stored"]}

    verified = row["relationships"] < most and snapshot.index.has_checksums
    if verified and any(checksums.get(side, 0) != checksum for side, checksum in stored.items()):
        verified = False
        snapshot.report_mismatch()
    lists = [(listed.get((key, True), []), listed.get((key, False), [])) for key in keys]
    return _Neighbours(lists, row["relationships"], verified)
