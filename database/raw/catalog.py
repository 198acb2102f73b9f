"""Which named graphs a database holds, and where each one's nodes and relationships are."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import neo4j

from condtruss.database.connection import Connection
from condtruss.database.failures import OWN_LABELS
from condtruss.database.schema import FIRST_FORMAT, check_format
from condtruss.database.statements import checked_name, fill, quoted, statements_of
from condtruss.runtime.errors import InputError, NotFoundError, suggestion

_CYPHER = statements_of(__name__)
STAGING_PREFIXES = ("TrussStaged ", "TrussRetired ")


@dataclasses.dataclass(frozen=True)
class RawGraph:
    """A (:TrussGraph) node. The defaults describe a graph that we loaded."""

    name: str
    label: str
    types: tuple[str, ...] = ("LINKS_TO",)
    key: str = "id"
    attached: bool = False
    loads: int = 0  # and other known changes, so that each makes the index stale even if it keeps the counts
    staircases: str | None = None  # the relationship property that holds them

    @classmethod
    def loaded(cls, name: str) -> "RawGraph":
        return cls(name, label=name)

    @classmethod
    def from_properties(cls, stored: Mapping[str, Any]) -> "RawGraph":
        check_format(stored.get("format"), f"The graph {stored['name']!r}")
        known = {field.name: stored[field.name] for field in dataclasses.fields(cls) if field.name in stored}
        return cls(**{**known, "types": tuple(stored["types"])})

    def properties(self) -> dict[str, Any]:
        return {**dataclasses.asdict(self), "types": list(self.types), "format": FIRST_FORMAT}

    def fill(self, statement: str, **more: str) -> str:
        """The statement with this graph's names, and any more, in place of its placeholders."""
        names = {
            "label": self.label,
            "type": self.types[0],
            "key": self.key,
            "staircase": self.staircases or "truss",
            **more,
        }
        types = "|".join(map(quoted, self.types))
        return fill(statement, {"types": types} | {place: quoted(name) for place, name in names.items()})


def checked_label(label: object, what: str) -> str:
    name = checked_name(label, what)
    if name in OWN_LABELS or name.startswith(STAGING_PREFIXES):
        raise InputError(f"The {what} {name!r} is a label that condtruss uses itself: choose another.")
    return name


def all_graphs(connection: Connection) -> list[RawGraph]:
    return [RawGraph.from_properties(row["graph"]) for row in connection.read(_CYPHER["all"])]


def graph_names(connection: Connection) -> list[str]:
    return [row["graph"]["name"] for row in connection.read(_CYPHER["all"])]


def find_graph(connection: Connection, name: str) -> RawGraph | None:
    rows = connection.read(_CYPHER["one"], name=name)
    return RawGraph.from_properties(rows[0]["graph"]) if rows else None


def unknown_graph(connection: Connection, name: str) -> NotFoundError:
    names = graph_names(connection)
    hint = suggestion(name, names)
    if hint == ".":
        hint = (
            f"; the graphs are {', '.join(map(repr, names[:10]))}."
            if names
            else ": load or attach one first."
        )
    return NotFoundError(f"There is no graph {name!r}{hint}")


def save_graph(transaction: neo4j.Transaction, graph: RawGraph) -> None:
    transaction.run(_CYPHER["save"], graph=graph.properties()).consume()


def forget_graph(transaction: neo4j.Transaction, graph: RawGraph) -> None:
    transaction.run(_CYPHER["forget"], name=graph.name).consume()
