"""The Cypher library: the files that Python runs, and that analysts paste."""

import re
import textwrap
from collections.abc import Mapping

from condtruss.database.raw.catalog import RawGraph
from condtruss.database.statements import literal, read_cypher
from condtruss.runtime.errors import NotFoundError, suggestion

LIBRARY = (
    "community",
    "community_subgraph",
    "vertices",
    "arcs",
    "subgraph",
    "size",
    "levels",
    "share",
    "groups",
    "scores",
    "tightest",
    "summary",
    "status",
    "answers",
    "blocks",
)
BALL_LIMIT = 500

_INCLUDE = re.compile(r"^( *)//: include (\w+)\n", re.MULTILINE)
# Names, texts and comments are matched too, so that a "$kc" inside one is passed over.
_PARAMETER = re.compile(r"""`[^`]*`|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|//.*|\$(\w+)""")


def library_query(name: str) -> str:
    """The query's file, with the statement of another in place of each line `//: include name`."""
    if name not in LIBRARY:
        raise NotFoundError(f"The Cypher library has no query {name!r}{suggestion(name, LIBRARY)}")
    return _INCLUDE.sub(
        lambda found: textwrap.indent(library_query(found[2]).split("\n", 2)[2], found[1]),
        read_cypher(__package__, f"library/{name}.cypher"),
    )


def purpose(name: str) -> str:
    return library_query(name).splitlines()[0].removeprefix("// ")


def ready_to_paste(name: str, graph: RawGraph, values: Mapping[str, object]) -> str:
    """The query with the graph's names and the values filled in. Any other parameter stays one."""
    headline, _example, body = library_query(name).split("\n", 2)
    values = {"graph": graph.name, **_defaults(name, values), **values}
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


def _defaults(name: str, values: Mapping[str, object]) -> dict[str, object]:
    """What a query takes for the options that are not given. A null level stands for the default one."""
    no_level = {"kc": None, "kf": None}
    if name == "groups":
        return {"min_size": 2, "limit": None, **no_level}
    if name.startswith("community"):
        return {"limit": BALL_LIMIT, **(no_level if "vertices" in values else {})}
    return {}
