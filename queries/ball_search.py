"""The arcs near a query vertex, from the raw graph, for a search that should cost what its answer costs.

Fetching a maximal truss costs far more than one ball, but serves all later queries. So balls are fetched
until they have cost half of what the largest truss would.
"""

from collections.abc import Iterator

from condtruss.database.raw.lookup import Key
from condtruss.database.statements import statements_of
from condtruss.queries.arguments import Level
from condtruss.queries.snapshot import Snapshot
from condtruss.queries.subgraph import Subgraph, from_pages

_CYPHER = statements_of(__name__)
# Rough costs from Twitter, where an arc that comes in a block costs 1.
_STATEMENT_COST = 5_000
_RELATIONSHIP_COST = 4
_NEIGHBOUR_COST = 120


def growing_balls(snapshot: Snapshot, centre: Key, level: Level) -> Iterator[tuple[int, Subgraph]]:
    """Each radius from 1 on, with all arcs among the vertices of the level that lie within it of the centre.

    It ends early, or gives nothing, where the maximal truss is the better or the only source.
    """
    graph, index = snapshot.graph, snapshot.index
    if snapshot.stale or graph.pattern:  # the raw graph's arcs may not be the index's
        return
    name, visible = ("spent on balls", level), {"build": index.build, "revision": index.revision}
    spent: int = snapshot.recall(name) or 0
    budget = index.arcs // 2
    ball, rim, radius, relationships = {centre}, [centre], 0, 0
    while rim and (left := budget - spent - 2 * _STATEMENT_COST) > 0:
        most = 1 + int(left / _NEIGHBOUR_COST)
        [row] = snapshot.read(
            graph.fill(_CYPHER["around"]), keys=rim, most=most, **visible, **level._asdict()
        )
        relationships += row["relationships"]
        spent += 2 * _STATEMENT_COST + _NEIGHBOUR_COST * row["met"] + _RELATIONSHIP_COST * relationships
        snapshot.remember(name, spent, 0)
        if row["met"] == most or spent > budget:
            return
        rim, radius = [key for key in row["keys"] if key not in ball], radius + 1
        ball.update(rim)
        if not (pages := snapshot.read(graph.fill(_CYPHER["among"]), keys=list(ball), graph=graph.name)):
            return
        yield radius, from_pages(pages)
