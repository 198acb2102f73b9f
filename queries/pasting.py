"""The Cypher library: the files that Python runs, and that analysts paste."""

import re
from collections.abc import Mapping

from condtruss.database.raw.catalog import RawGraph
from condtruss.database.statements import literal, read_cypher
from condtruss.runtime.errors import NotFoundError, suggestion

LIBRARY = (
    "vertices",
    "arcs",
    "subgraph",
    "size",
    "levels",
    "share",
    "tightest",
    "summary",
    "status",
    "blocks",
)

# Quoted names are matched too, so that a "$kc" inside one is passed over.
_PARAMETER = re.compile(r"`[^`]*`|\$(\w+)")


def library_query(name: str) -> str:
    if name not in LIBRARY:
        raise NotFoundError(f"The Cypher library has no query {name!r}{suggestion(name, LIBRARY)}")
    return read_cypher(__package__, f"library/{name}.cypher")


def purpose(name: str) -> str:
    return library_query(name).splitlines()[0].removeprefix("// ")


def ready_to_paste(name: str, graph: RawGraph, values: Mapping[str, object]) -> str:
    """The query with the graph's names and the values filled in. Any other parameter stays one."""
    headline, _example, body = library_query(name).split("\n", 2)
    values = {"graph": graph.name, **values}
    unset: dict[str, None] = {}

    def substitute(found: re.Match[str]) -> str:
        if found[1] in values:
            return literal(values[found[1]])
        if found[1]:
            unset[found[0]] = None
        return found[0]

    body = _PARAMETER.sub(substitute, graph.fill(body))
    hint = f"// Set the parameters {', '.join(unset)}.\n" if unset else ""
    return f"{headline}\n{hint}{body}"
