"""Name and manage the labels that a graph's nodes carry while it is loaded, replaced or dropped."""

import hashlib

from condtruss.database.batches import drain
from condtruss.database.raw.catalog import STAGING_PREFIXES, RawGraph
from condtruss.database.schema import OWN_PREFIX, add_rule
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer

_CYPHER = statements_of(__name__)
EVERY_NODE = 2**31 - 1


class Labels:
    """A graph's three labels: its own (`live`), for nodes on their way in (`staged`) and out (`retired`)."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self.live = writer.graph
        self.staged, self.retired = (prefix + _tag(writer.graph) for prefix in STAGING_PREFIXES)
        self.every = [self.live, self.staged, self.retired]

    def fill(self, statement: str, **more: str) -> str:
        """Put these labels, and any more names, in place of the statement's placeholders."""
        names = {"staged": self.staged, "retired": self.retired, **more}
        return RawGraph.loaded(self.live).fill(statement, **names)

    def relabelling(self, old: str, new: str) -> str:
        """Write a statement that moves $limit nodes from one label to another."""
        return self.fill(_CYPHER["relabel"], old=old, new=new)

    def constrain(self, label: str) -> None:
        """Make the ids under the label unique, which also indexes them."""
        add_rule(self._writer.connection, self._about_constraint("unique_ids", label))

    def unconstrain(self, label: str) -> None:
        self._writer.connection.write(self._about_constraint("drop_constraint", label))

    def delete_nodes(self, label: str) -> None:
        if not self._writer.connection.read(self.fill(_CYPHER["count"], on=label))[0][0]:
            return  # which spares a new server the planning of two writes
        statements = [self.fill(_CYPHER[name], on=label) for name in ("delete_relationships", "delete_nodes")]
        drain(self._writer, *statements, description="Deleting nodes")

    def _about_constraint(self, name: str, label: str) -> str:
        return self.fill(_CYPHER[name], on=label, constraint=f"{OWN_PREFIX}id_{_tag(label)}")


def _tag(name: str) -> str:
    return hashlib.sha256(name.encode()).hexdigest()[:16]
