"""The user's own nodes and relationships in Neo4j: the database's implementation of `GraphData`."""

from collections.abc import Collection, Sequence

from neo4j.graph import Path, Relationship

from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.lookup import Key, RawNeighbours, Read, known_keys
from condtruss.database.statements import statements_of
from condtruss.queries.property_rows import NODE_COLUMNS, RELATIONSHIP_COLUMNS, Row, make_row

_CYPHER = statements_of(__name__)
_ITEMS_PER_STATEMENT = 20_000


class Neo4jData(RawNeighbours):
    def __init__(self, read: Read, graph: RawGraph) -> None:
        super().__init__(read, graph)
        self.read, self.graph = read, graph

    def known_keys(self, vertices: Sequence[Key]) -> list[Key]:
        return known_keys(self.read, self.graph, vertices)

    def nodes(self, keys: list[Key]) -> list[list[Row]]:
        found: dict[Key, list[Row]] = {key: [] for key in keys}
        for start in range(0, len(keys), _ITEMS_PER_STATEMENT):
            page = keys[start : start + _ITEMS_PER_STATEMENT]
            for key, labels, properties in self.read(self.graph.fill(_CYPHER["nodes"]), keys=page):
                found[key].append(make_row(NODE_COLUMNS, (key, sorted(labels)), properties.items()))
        return list(found.values())

    def relationships(self, arcs: list[tuple[Key, Key]]) -> list[list[Row]]:
        rows: list[list[Row]] = []
        statement = self.graph.fill(_CYPHER["relationships"])
        for start in range(0, len(arcs), _ITEMS_PER_STATEMENT):
            found: dict[tuple[Key, Key], list[Row]] = {
                arc: [] for arc in arcs[start : start + _ITEMS_PER_STATEMENT]
            }
            sources, targets = (list(set(ends)) for ends in zip(*found, strict=True))
            for *arc, behind, ends in self.read(statement, sources=sources, targets=targets):
                if (parallel := found.get(tuple(arc))) is not None:
                    parallel.append(relationship_row(arc, behind, ends))
            rows += found.values()
        return rows


def relationship_row(arc: list[Key], behind: Relationship | Path | list[Path], ends: Collection[str]) -> Row:
    """Describe a relationship, or a pattern's match by the types and properties between its two ends."""
    steps, inner = [behind] if isinstance(behind, Relationship) else [], []
    if not isinstance(behind, Relationship):
        paths = [behind] if isinstance(behind, Path) else behind
        steps = [step for path in paths for step in path.relationships]
        inner = [
            node
            for node in dict.fromkeys(n for path in paths for n in path.nodes)
            if node.element_id not in ends
        ]
    properties = [item for entity in (*inner, *steps) for item in entity.items()]
    return make_row(RELATIONSHIP_COLUMNS, (*arc, ",".join(step.type for step in steps)), properties)
