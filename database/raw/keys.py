"""Check that a property can serve as the key of a label's nodes, and suggest one that can."""

from collections import Counter
from typing import Any, NamedTuple

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.ids import MAX_ID_BYTES
from condtruss.database.statements import fill, is_usable_name, quoted, statements_of
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted

NEW_KEY = "truss_key"

_CYPHER = statements_of(__name__)
_SAMPLE = 5_000


class Candidate(NamedTuple):
    """A property whose values are all different in a sample of the nodes."""

    name: str
    on_every_node: bool
    spellings: frozenset[str]


def candidate_keys(connection: Connection, label: str) -> list[Candidate]:
    """List the properties that could be a key: first the indexed, the most complete and the id-like."""
    indexed = {name for (name,) in connection.read(_CYPHER["indexed"], label=label)}
    rows = connection.read(fill(_CYPHER["unique"], {"label": quoted(label)}), sample=_SAMPLE)

    def rank(row: Any) -> tuple[object, ...]:
        name, spellings, _ = row
        is_id = name.lower().endswith(("id", "key", "no", "code", "ref"))
        return name not in indexed, -len(spellings), not is_id, sum(map(len, spellings)), name

    return [
        Candidate(name, len(spellings) == nodes, frozenset(spellings))
        for name, spellings, nodes in sorted(rows, key=rank)
        if is_usable_name(name)
    ]


def adding_a_key(labels: tuple[str, ...]) -> str:
    """Write the Cypher that gives each node of the labels a key of its own, in NEW_KEY."""
    names = {"label": "|".join(map(quoted, labels)), "key": NEW_KEY}
    return " ".join(fill(_CYPHER["add_key"], names).split())


def refuse_bad_keys(connection: Connection, graph: RawGraph, keys: list[Any]) -> None:
    """Raise InputError unless each node has a key of its own, or has none and may be skipped."""
    faults, missing = [], keys.count(None)
    if missing and (missing == len(keys) or not graph.skips_keyless):
        examples = connection.read(graph.fill(_CYPHER["keyless_example"]))
        shown = [f" (such as {row['element']}, with the properties {row['properties']})" for row in examples]
        faults.append(f"{counted(missing, 'has', 'have')} none{''.join(shown)}")
    only_some_missing = missing < len(keys) and len(faults)
    if odd := [key for key in keys if key is not None and type(key) not in (int, str)]:
        faults.append(f"{counted(len(odd), 'has', 'have')} another type (such as {odd[0]!r:.60})")
    # By spelling, because a query may give the integer 7 as '7'.
    uses = Counter(str(key) for key in keys if type(key) in (int, str))
    if shared := {key: nodes for key, nodes in uses.items() if nodes > 1}:
        faults.append(f"{sum(shared.values()):,} share theirs (such as {next(iter(shared))!r:.60})")
    if long := [key for key in uses if len(key) > MAX_ID_BYTES // 4 and len(key.encode()) > MAX_ID_BYTES]:
        have = counted(len(long), "has", "have")
        faults.append(f"{have} one of over {MAX_ID_BYTES:,} bytes (such as {long[0]!r:.60})")
    if not faults:
        return
    advice = f"To add a key {NEW_KEY!r}, run: {adding_a_key(graph.labels)}"
    if only_some_missing == len(faults):
        advice = 'To leave them out, attach the graph with missing_keys="skip" (--missing-keys skip).'
    elif len(graph.labels) == 1:
        others = [key.name for key in candidate_keys(connection, graph.labels[0]) if key.name != graph.key]
        advice = f"Try the key {' or '.join(map(repr, others[:3]))}. {advice}" if others else advice
    raise InputError(
        f"Each of the {counted(len(keys), 'node')} labelled {' or '.join(map(repr, graph.labels))} needs its "
        f"own integer or text in the key {graph.key!r}, but {', and '.join(faults)}. {advice}"
    )
