"""Fit Cypher templates, which are written for a graph of one label and key, to any graph.

`<label>`  `<type>`  `<types>`  `<staircase>`   names
n.`<key>`                                       a node's key, perhaps followed by `= value` or `IN list`
(n:`<label>` {`<key>`: value})                  the node with a key
MATCH (a)-[r:`<types>`]->(b:`<label>`)          the arcs out of a, or with `<-` into it. It ends its line.
                                                For a pattern, r is a path or a list of paths.
`<counts>`                                      binds nodes, outgoing and incoming, in constant time
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from condtruss.database.raw.patterns import Pattern
from condtruss.database.statements import quoted

_VALUE = r"\$?\w+(?:\.\w+|\[\w+\])*"
_BREAK = "\0"  # a line break of ours, as opposed to one inside a text of the user's
_FORMS = re.compile(
    r"(?P<indent>^ *)?MATCH \((?P<near>\w+)\)"
    r"(?P<into><?)-\[(?P<via>\w*):`<types>`\]->?\((?P<far>\w+):`<label>`\)$"
    rf"|\((?P<node>\w+):`<label>` \{{`<key>`: (?P<value>{_VALUE})\}}\)"
    rf"|(?P<keyed>\w+)\.`<key>`(?P<test> (?:=|IN) {_VALUE})?"
    r"|(?P<margin>^ *)?`<(?P<name>\w+)>`",
    re.M,
)


@dataclass(frozen=True)
class GraphSchema:
    """Where in the database a graph's vertices and arcs are. The defaults describe a graph that we loaded."""

    name: str
    labels: tuple[str, ...]
    keys: tuple[str, ...] = ("id",)  # one for each label
    types: tuple[str, ...] = ("LINKS_TO",)  # with a pattern, those that it names
    pattern: Pattern | None = None
    undirected: bool = False
    staircases: str | None = None  # the relationship property that holds them

    def fill(self, statement: str, **more: str) -> str:
        """Fit a statement to this graph, and put any `more` names in place of their placeholders."""
        return _fill(self, statement, more)


def _fill(graph: GraphSchema, statement: str, more: Mapping[str, str]) -> str:
    # One pass, so that no name of the user's is taken for a placeholder.
    names = {name: quoted(text) for name, text in {"staircase": graph.staircases or "truss", **more}.items()}
    names |= {"label": _any_of(graph.labels), "key": quoted(graph.keys[0]), "counts": _counts(graph)}
    if graph.types:
        names |= {"type": quoted(graph.types[0]), "types": _any_of(graph.types)}

    def expanded(form: re.Match[str]) -> str:
        if form["near"]:
            clause = _arcs(graph, statement, form["near"], form["via"], form["far"], into=bool(form["into"]))
            return (form["indent"] or "") + clause.replace(_BREAK, "\n" + (form["indent"] or "  "))
        if form["node"] and len(set(graph.keys)) == 1:
            return f"({form['node']}:{names['label']} {{{names['key']}: {form['value']}}})"
        if form["node"]:
            return (
                f"({form['node']}:{names['label']} WHERE {_key(graph, form['node'], ' = ' + form['value'])})"
            )
        if form["keyed"]:
            return _key(graph, form["keyed"], form["test"] or "")
        margin = form["margin"] or ""
        return margin + names.get(form["name"], form[0].lstrip()).replace("\n", "\n" + margin)

    return _FORMS.sub(expanded, statement)


def _any_of(names: tuple[str, ...]) -> str:
    return "|".join(map(quoted, names))


def _key(graph: GraphSchema, node: str, test: str) -> str:
    """Write the expression for a node's key, whose property may depend on the label, and then `test`."""
    if len(set(graph.keys)) == 1:
        return f"{node}.{quoted(graph.keys[0])}{test}"
    cases = [
        (f"{node}:{quoted(label)}", f"{node}.{quoted(key)}")
        for label, key in zip(graph.labels, graph.keys, strict=True)
    ]
    key = f"CASE {' '.join(f'WHEN {has_label} THEN {value}' for has_label, value in cases)} END"
    if not test:
        return key
    # The first half says nothing more than the second, but lets the planner use each label's index.
    return (
        f"(({' OR '.join(f'{has_label} AND {value}{test}' for has_label, value in cases)}) AND {key}{test})"
    )


def _arcs(graph: GraphSchema, statement: str, near: str, via: str, far: str, *, into: bool) -> str:
    """Write the clause that matches the arcs out of the node `near`, or into it."""
    if not (pattern := graph.pattern):
        tail, head = ("-", "-") if graph.undirected else ("<-", "-") if into else ("-", "->")
        return f"MATCH ({near}){tail}[{via}:{_any_of(graph.types)}]{head}({far}:{_any_of(graph.labels)})"
    text, paths = pattern.cleared(with_paths=bool(via) or pattern.may_follow_saved_answers, within=statement)
    not_saved = [f"none(truss_step IN nodes({path}) WHERE truss_step:TrussAnswer)" for path in paths]
    roles, lines = [("source", "target"), ("target", "source")], []
    for start, end in roles if graph.undirected else [roles[into]]:
        tests = [f"{end}:{_any_of(graph.labels)}", *(not_saved if pattern.may_follow_saved_answers else [])]
        behind = f"[{', '.join(paths)}]" if len(paths) > 1 else "".join(paths)
        results = f"{end} AS {far}, {behind} AS {via}" if via else f"DISTINCT {end} AS {far}"
        lines += ["UNION", f"WITH {near} AS {start}", f"MATCH {text}"]
        lines += [f"WITH * WHERE {' AND '.join(tests)}", f"RETURN {results}"]
    return _BREAK.join([f"CALL ({near}) {{", *(f"  {line}" for line in lines[1:]), "}"])


def _counts(graph: GraphSchema) -> str:
    """Write the clauses that bind `nodes`, `outgoing` and `incoming` from Neo4j's count store.

    That has only the nodes of one label, and the relationships with a label at one end at most.
    """

    def total(name: str, *patterns: str, less: str | None = None) -> str:
        # Pasted into a subquery, `RETURN x AS name` could clash with a user's variable. `WITH` cannot.
        terms = [f"MATCH {pattern} WITH count(*)" for pattern in patterns]
        terms += [f"MATCH {less} WITH -count(*)"] if less else []
        if len(terms) > 1:
            parts = " UNION ALL ".join(f"{term} AS part RETURN part" for term in terms)
            terms = [f"CALL () {{ {parts} }} WITH sum(part)"]
        return f"CALL () {{ {terms[0] if terms else 'WITH 0'} AS {name} RETURN {name} }}"

    labels, types = [quoted(label) for label in graph.labels], _any_of(graph.types)
    nodes = total("nodes", *(f"(:{label})" for label in labels))
    # Saving an answer is no change to a graph that happens to use the same type.
    saved = "(:TrussAnswer)-[:INCLUDES]->" if "INCLUDES" in graph.types else None
    if graph.pattern:
        outgoing = total("outgoing", *[f"()-[:{types}]->()"] * bool(types), less=saved and f"{saved}()")
        return "\n".join([nodes, outgoing, total("incoming")])
    outgoing = total("outgoing", *(f"(:{label})-[:{types}]->()" for label in labels))
    into = (f"()-[:{types}]->(:{label})" for label in labels)
    return "\n".join(
        [nodes, outgoing, total("incoming", *into, less=saved and f"{saved}(:{'|'.join(labels)})")]
    )
