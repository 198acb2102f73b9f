"""The Cypher library: the statements that Python and the procedures run, and that analysts paste.

Each is a file in library/. A line `//: include name` stands for another file without its opening comments.
Files whose names start with an underscore are only included.
"""

import re
import textwrap
from collections.abc import Mapping
from functools import cache

from condtruss.database.raw.catalog import RawGraph
from condtruss.database.statements import literal, read_cypher
from condtruss.runtime.errors import NotFoundError, suggestion

# Each statement, with the columns that it returns.
LIBRARY = {
    "community": "source, target, query_distance, reason",
    "community_subgraph": "source, relationship, target, query_distance, reason",
    "vertices": "vertex",
    "arcs": "source, target",
    "subgraph": "source, relationship, target",
    "size": "vertices, arcs",
    "levels": "vertex, kc, kf",
    "share": "shared",
    "groups": "group, kc, kf, vertices, arcs, members",
    "scores": "vertex, kc_max, kf_max, kc, kf",
    "tightest": "kc, kf, vertices, arcs",
    "summary": "supernode, superedge, neighbour",
    "status": "stale, revision, updated, vertices, arcs, supernodes, superedges, kc_max, kf_max",
    "answers": "name, kind, kc, kf, vertices, arcs, linked, revision, saved",
    "blocks": "ends, widths, kf",
}
BALL_LIMIT = 500

_INCLUDE = re.compile(r"^( *)//: include (\w+)\n", re.MULTILINE)
_OPENING_COMMENTS = re.compile(r"\A(?:// .*\n)*")
# Names, texts and comments are matched too, so that a "$kc" inside one is passed over.
_PARAMETER = re.compile(r"""`[^`]*`|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|//.*|\$(\w+)""")
# The parameters that may differ for each row of a user's query. The graph's names are in the text itself,
# and LIMIT takes no variable.
_PER_ROW = ("vertices", "kc", "kf", "match", "min_size")
_ARGUMENTS = "condtruss_arguments"


def library_query(name: str) -> str:
    """Return a statement of the library, with its parameters and its placeholders for the graph's names."""
    if name not in LIBRARY:
        raise NotFoundError(f"The Cypher library has no query {name!r}{suggestion(name, LIBRARY)}")
    return _with_includes(name)


def purpose(name: str) -> str:
    """Return the sentence that opens a statement's file."""
    return library_query(name).splitlines()[0].removeprefix("// ")


def ready_to_paste(name: str, graph: RawGraph, values: Mapping[str, object]) -> str:
    """Return a statement with the graph's names and the values filled in. Any other parameter stays one.

    The statement goes into a subquery that imports only its arguments. So it cannot see the variables of a
    query that it is pasted into, and none of them can stand in for one of its own. Inside COLLECT {},
    Neo4j still refuses a nested `RETURN x AS name` if the name is taken outside, so the files name
    such values in a WITH.
    """
    values = {"graph": graph.name, **_defaults(name, values), **values}
    used: set[str] = set()

    def value_of(parameter: str) -> str:
        return literal(values[parameter]) if parameter in values else f"${parameter}"

    def substitute(found: re.Match[str]) -> str:
        if not (parameter := found[1]):
            return found[0]
        used.add(parameter)
        return f"{_ARGUMENTS}.{parameter}" if parameter in _PER_ROW else value_of(parameter)

    # Indented before it is filled, since a text in a user's pattern may hold a line break.
    body = _PARAMETER.sub(substitute, graph.fill(_indented(library_query(name), "  ")))
    arguments = [parameter for parameter in _PER_ROW if parameter in used]
    unset = [f"${parameter}" for parameter in arguments if parameter not in values]
    lines = [
        f"// {purpose(name)}",
        *([f"// Set the parameters {', '.join(unset)}."] if unset else []),
        *(["// With kc and kf both null, the level is the default one."] if "$kc" in unset else []),
        f"WITH {{{', '.join(f'{each}: {value_of(each)}' for each in arguments)}}} AS {_ARGUMENTS}",
        f"CALL ({_ARGUMENTS}) {{\n{body}}}",
        f"RETURN {LIBRARY[name]}",
    ]
    return "\n".join(lines) + "\n"


@cache
def _with_includes(name: str) -> str:
    text = read_cypher(__package__, f"library/{name}.cypher")
    return _INCLUDE.sub(lambda found: _indented(_with_includes(found[2]), found[1]), text)


def _indented(statement: str, margin: str) -> str:
    """Return the statement without its opening comments, and with the margin before each line."""
    return textwrap.indent(_OPENING_COMMENTS.sub("", statement), margin)


def _defaults(name: str, values: Mapping[str, object]) -> dict[str, object]:
    """Return what a statement takes for the options that are not given. A null level is the default one."""
    no_level = {"kc": None, "kf": None}
    if name == "groups":
        return {"min_size": 2, "limit": None, **no_level}
    if name.startswith("community"):
        return {"limit": BALL_LIMIT, **(no_level if "vertices" in values else {})}
    return {}
