"""Define the formats of what condtruss stores, and create the constraints and indexes that it needs."""

import re
import time
from typing import NamedTuple

import neo4j
from neo4j.exceptions import Neo4jError

from condtruss.database.connection import Connection
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import CondTrussError, ServerError

# Whatever is stored carries the lowest format that describes it, so that earlier releases read all they can.
FIRST_FORMAT = 1
FORMAT = 2
OWN_PREFIX = "condtruss_"

_CYPHER = statements_of(__name__)
_POPULATING_SECONDS = 300


class _Rule(NamedTuple):
    """One of our constraints or indexes. Any that covers the same serves as well, whatever its name."""

    name: str
    statement: str
    label: str
    properties: list[str]

    def served_by(self, index: neo4j.Record) -> bool:
        return bool((index["labels"], index["properties"]) == ([self.label], self.properties))


_RULES = [
    _Rule(name, text, re.findall(r"\(n:(\w+)\)", text)[0], re.findall(r"\bn\.(\w+)", text))
    for name, text in _CYPHER.items()
    if name.startswith(OWN_PREFIX)
]


def check_format(stored: object, what: str, newest: int = FIRST_FORMAT) -> None:
    """Refuse what a later release has stored. Only graphs and journals have more than one format so far."""
    if not isinstance(stored, int) or stored > newest:
        raise CondTrussError(
            f"{what} is stored in format {stored}, newer than the format {newest} "
            "that this condtruss knows: upgrade condtruss."
        )


def ensure_schema(connection: Connection) -> None:
    """Create the constraints and indexes that are missing, and wait until all are ready.

    It runs before every write, since the lock rests on a constraint that anyone could have dropped.
    """
    deadline, created = time.monotonic() + _POPULATING_SECONDS, set()
    while True:
        indexes = connection.read(_CYPHER["indexes"])
        found = [(rule, next(filter(rule.served_by, indexes), None)) for rule in _RULES]
        if not (unready := [(rule, index) for rule, index in found if not _is_ready(rule, index)]):
            return
        for rule, index in unready:
            if index is None and rule.name not in created:
                add_rule(connection, rule.statement)
                created.add(rule.name)
            elif index is None and any(other["name"] == rule.name for other in indexes):
                raise ServerError(f"An index of yours has the name {rule.name}, which condtruss needs.")
        if time.monotonic() > deadline:
            raise ServerError(f"The index on the label {rule.label} is not ready: see SHOW INDEXES.")
        time.sleep(0.05)


def create_schema(connection: Connection) -> None:
    """Do what `ensure_schema` does, but quicker, in a database that has no index or constraint."""
    for rule in reversed(_RULES):  # the large indexes first, so that they fill meanwhile
        add_rule(connection, rule.statement)
    connection.write(_CYPHER["await_indexes"], seconds=10 * _POPULATING_SECONDS)


def unique_properties(connection: Connection, relationship_type: str) -> set[str]:
    """Return the properties that a constraint requires to be unique among the type's relationships."""
    return {
        name
        for index in connection.read(_CYPHER["indexes"])
        if index["constraint"] and index["types"] == [relationship_type]
        for name in index["properties"]
    }


def add_rule(connection: Connection, statement: str) -> None:
    """Create a constraint or index. IF NOT EXISTS alone fails when two processes race."""
    try:
        connection.write(statement)
    except ServerError as error:
        if not (isinstance(error.__cause__, Neo4jError) and "AlreadyExists" in str(error.__cause__.code)):
            raise


def _is_ready(rule: _Rule, index: neo4j.Record | None) -> bool:
    """Whether the index that serves the rule is online. Raises ServerError if it will never serve."""
    if index is None:
        return False
    # A constraint's index has no owner yet while another process is creating it, but it has our name.
    is_plain = index["constraint"] is None and index["name"] != rule.name
    if index["state"] == "FAILED" or (is_plain and "UNIQUE" in rule.statement):
        raise ServerError(
            f"The index {index['name']!r} on the label {rule.label} has failed, or stands where condtruss "
            "needs a constraint: drop it, and condtruss creates its own."
        )
    return bool(index["state"] == "ONLINE")
