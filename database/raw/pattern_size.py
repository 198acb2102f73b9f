"""Refuse a pattern early if one shared neighbour, such as a film with a huge cast, gives too many arcs."""

from collections.abc import Callable

import neo4j

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.statements import literal, statements_of
from condtruss.runtime.arrays import Int64s
from condtruss.runtime.errors import InputError

_CYPHER = statements_of(__name__)
_MOST_PATHS = 1_000_000
_NAMES = ("name", "title", "label", "id", "key")


class PatternSizeCheck:
    """Watches the pages of a pattern's arcs. At a node of unusual degree, it looks for the hub behind it."""

    def __init__(
        self, connection: Connection, graph: RawGraph, nodes: int, fits: Callable[[int], bool]
    ) -> None:
        self._connection, self._graph, self._nodes, self._fits = connection, graph, nodes, fits
        self._highest_degree = 0
        self._worst: tuple[int, str] = 0, ""

    def inspect(self, node_ids: Int64s, degrees: Int64s, arcs: int) -> None:
        """Raise InputError if a page's degrees point to such a hub, or if the `arcs` so far do not fit."""
        degree = int(degrees.max())
        if degree > 2 * self._highest_degree and not self._fits(degree * self._nodes):
            self._highest_degree = degree
            self._worst = max(self._worst, self._hub_behind(int(node_ids[degrees.argmax()])))
        through_hub, hub = self._worst
        if not self._fits(max(arcs, through_hub)):
            cause = f"The node {hub} alone gives about {through_hub:,}. " if hub else ""
            raise InputError(
                f"The pattern of {self._graph.name!r} gives more arcs than fit in memory: at least "
                f"{max(arcs, through_hub):,}. {cause}Leave out such hubs with a WHERE, as in "
                "COUNT { (hub)--() } <= 1000, or give a larger memory= (--memory on the command line)."
            )

    def _hub_behind(self, node_id: int) -> tuple[int, str]:
        """Find the node on most of this source's paths. Returns how many arcs it gives, and its name."""
        statement = self._graph.fill(_CYPHER["behind"])
        for hub, sources, targets in self._connection.read(statement, node_id=node_id, most=_MOST_PATHS):
            return sources * targets, _described(hub)
        return 0, ""


def _described(node: neo4j.graph.Node) -> str:
    """Write the node as a Cypher pattern, with the properties that are likeliest to name it."""
    names = [name for name, value in node.items() if type(value) in (int, str)]
    names.sort(key=lambda name: (name not in _NAMES, isinstance(node[name], int), name))
    shown = ", ".join(f"{name}: {literal(node[name]):.80}" for name in names[:3])
    return f"({''.join(f':{label}' for label in sorted(node.labels))} {{{shown}}})"
