"""List, store and forget the named graphs of a database."""

import dataclasses
from collections.abc import Collection, Mapping
from typing import Any

import neo4j

from condtruss.database.connection import Connection
from condtruss.database.driver_errors import OWN_LABELS
from condtruss.database.raw.patterns import Pattern
from condtruss.database.raw.templates import GraphSchema
from condtruss.database.schema import FIRST_FORMAT, FORMAT, check_format
from condtruss.database.statements import checked_name, statements_of
from condtruss.runtime.errors import InputError, NotFoundError, suggestion

_CYPHER = statements_of(__name__)
STAGING_PREFIXES = ("TrussStaged ", "TrussRetired ")
_SCORES = ("kc_max", "kf_max", "kc", "kf", "group")


@dataclasses.dataclass(frozen=True)
class RawGraph(GraphSchema):
    """All that a (:TrussGraph) node stores about a graph."""

    attached: bool = False
    loads: int = 0  # and other known changes, so that each makes the index stale even if it keeps the counts
    skips_keyless: bool = False
    scores: str | None = None  # the prefix of the node properties that hold them
    scores_level: tuple[int, int] | None = None

    @classmethod
    def loaded(cls, name: str) -> "RawGraph":
        return cls(name, labels=(name,))

    @classmethod
    def from_properties(cls, stored: Mapping[str, Any], connection: Connection | None = None) -> "RawGraph":
        """Make a graph from its node's properties. Without the connection, its pattern cannot be used."""
        check_format(stored.get("format"), f"The graph {stored['name']!r}", FORMAT)
        known: dict[str, Any] = {
            field.name: tuple(value) if isinstance(value := stored[field.name], list) else value
            for field in dataclasses.fields(cls)
            if field.name in stored
        }
        labels, keys = (
            (each,) if isinstance(each, str) else tuple(each) for each in (stored["label"], stored["key"])
        )
        known |= {"labels": labels, "keys": keys * len(labels) if len(keys) == 1 else keys}
        if "pattern" in stored:
            known["pattern"] = Pattern(str(stored["pattern"]), stored.get("parameters", "{}"), connection)
        return cls(**known)

    @property
    def label(self) -> str | list[str]:
        return self.labels[0] if len(self.labels) == 1 else list(self.labels)

    @property
    def key(self) -> str | list[str]:
        return self.keys[0] if len({*self.keys}) == 1 else list(self.keys)

    @property
    def score_names(self) -> list[str]:
        return [self.scores + name for name in _SCORES] if self.scores else []

    def properties(self) -> dict[str, Any]:
        """Return the properties to store, in the lowest format that describes them. None removes one."""
        in_every_format = {
            name: getattr(self, name) for name in ("name", "label", "key", "attached", "loads")
        }
        newer = {
            "pattern": self.pattern and self.pattern.text,
            "parameters": self.pattern and self.pattern.parameters,
            **{name: getattr(self, name) or None for name in ("undirected", "skips_keyless", "scores")},
            "scores_level": self.scores_level and list(self.scores_level),
        }
        format = FORMAT if len(self.labels) > 1 or any(newer.values()) else FIRST_FORMAT
        return {
            **in_every_format,
            "types": list(self.types),
            "staircases": self.staircases,
            **newer,
            "format": format,
        }


def is_own_label(label: str) -> bool:
    return label in OWN_LABELS or label.startswith(STAGING_PREFIXES)


def checked_label(label: object, what: str) -> str:
    """Return the label, unless it is unusable or one of ours. `what` names it in the error."""
    if is_own_label(name := checked_name(label, what)):
        raise InputError(f"The {what} {name!r} is a label that condtruss uses itself: choose another.")
    return name


def all_graphs(connection: Connection) -> list[RawGraph]:
    return [RawGraph.from_properties(row["graph"], connection) for row in connection.read(_CYPHER["all"])]


def other_graphs(connection: Connection, name: str) -> list[RawGraph]:
    """List the graphs but the named one. Those of a later release's format are left alone."""
    stored = (row["graph"] for row in connection.read(_CYPHER["all"]))
    known = (graph for graph in stored if graph["name"] != name and graph.get("format") in range(FORMAT + 1))
    return [RawGraph.from_properties(graph, connection) for graph in known]


def graph_names(connection: Connection) -> list[str]:
    return [row["graph"]["name"] for row in connection.read(_CYPHER["all"])]


def find_graph(connection: Connection, name: str) -> RawGraph | None:
    rows = connection.read(_CYPHER["one"], name=name)
    return RawGraph.from_properties(rows[0]["graph"], connection) if rows else None


def unknown_graph(connection: Connection, name: str) -> NotFoundError:
    """Make the error for a name that no graph has, with a hint at those that exist."""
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
    """Store the graph's definition. A stored count of `loads` stays, since others may have raised it."""
    properties = graph.properties()
    transaction.run(_CYPHER["save"], loads=properties.pop("loads"), graph=properties).consume()


def count_change(transaction: neo4j.Transaction, names: Collection[str], by: int = 1) -> None:
    """Raise the `loads` of these graphs, which makes their indexes stale whatever their other counts are."""
    if names:
        transaction.run(_CYPHER["count_change"], names=[*names], by=by).consume()


def forget_graph(transaction: neo4j.Transaction, graph: RawGraph) -> None:
    transaction.run(_CYPHER["forget"], name=graph.name).consume()
