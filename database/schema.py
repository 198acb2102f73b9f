"""What condtruss keeps in a database: its format version, labels, constraints and indexes."""

from neo4j.exceptions import Neo4jError

from condtruss.database.connection import Connection
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import CondTrussError, ServerError

FORMAT = 1
OWN_PREFIX = "condtruss_"
OWN_LABELS = frozenset(
    {"Supernode", "MemberBlock"}
    | {f"Truss{kind}" for kind in ("Graph", "Index", "Vertex", "Answer", "Job", "Writer", "Lock")}
)

_RULES = statements_of(__name__)


def check_format(stored: object, what: str) -> None:
    if not isinstance(stored, int) or stored > FORMAT:
        raise CondTrussError(
            f"{what} is stored in format {stored}, newer than the format {FORMAT} "
            "that this condtruss knows: upgrade condtruss."
        )


def ensure_schema(connection: Connection) -> None:
    """Checked before every write, since the lock rests on a constraint that anyone could have dropped."""
    online = {row["name"] for row in connection.read("SHOW INDEXES YIELD name, state WHERE state = 'ONLINE'")}
    missing = [name for name in _RULES if name not in online]
    for name in missing:
        add_rule(connection, _RULES[name])
    for name in missing:
        connection.write("CALL db.awaitIndex($name)", name=name)


def add_rule(connection: Connection, statement: str) -> None:
    """Create a constraint or index. IF NOT EXISTS alone fails when two processes race."""
    try:
        connection.write(statement)
    except ServerError as error:
        if not (isinstance(error.__cause__, Neo4jError) and "AlreadyExists" in str(error.__cause__.code)):
            raise
