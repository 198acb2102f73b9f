"""Look up a raw graph's counts, its vertices by key, and their neighbours."""

import string
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import neo4j

from condtruss.database.batches import in_slices
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.ids import integer_id
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import NotFoundError, suggestion

Key: TypeAlias = int | str
Read: TypeAlias = Callable[..., list[neo4j.Record]]

_CYPHER = statements_of(__name__)
_KEYS_PER_LOOKUP = 10_000
NODES_SCANNED, _LONGEST_NAME = 20_000, 60  # for a suggestion
_HUB_DEGREE = 30_000  # more than `related` opens


def spellings(vertices: Iterable[Key]) -> list[Key]:
    """List every key that the vertices could be stored as: 7 and '7' name the same vertex."""
    texts = [str(vertex) for vertex in vertices]
    return [*texts, *(number for number in map(integer_id, texts) if number is not None)]


def raw_counts(read: Read, graph: RawGraph) -> list[int]:
    """Count the nodes, the outgoing and incoming relationships, and the loads, in constant time."""
    return list(read(graph.fill(_CYPHER["counts"]), graph=graph.name)[0])


def stored_keys(read: Read, graph: RawGraph, vertices: Sequence[Key]) -> list[Key]:
    """Return the keys of the nodes that the vertices name. A vertex without a node is left out."""
    statement, keys = graph.fill(_CYPHER["present"]), []

    def look_up(some: Sequence[Key]) -> None:
        keys.extend(read(statement, keys=spellings(some))[0]["keys"])

    in_slices(vertices, look_up, _KEYS_PER_LOOKUP)
    return keys


def keys_as_stored(read: Read, graph: RawGraph, vertices: Sequence[Key]) -> list[Key]:
    """Return each vertex's stored key or, for a new one, a key of the type that the graph's others have.

    One file's ids may all be integers while another's are text, and 7 and '7' must still meet.
    """
    stored = {str(key): key for key in stored_keys(read, graph, vertices)}
    if new := [vertex for vertex in vertices if str(vertex) not in stored]:
        example = next((row["key"] for row in read(graph.fill(_CYPHER["any_key"]))), new[0])
        stored |= {str(vertex): typed_like(example, vertex) for vertex in new}
    return [stored[str(vertex)] for vertex in vertices]


def typed_like(example: Key, vertex: Key) -> Key:
    """Spell a new vertex's key as text if the example is text, and otherwise as an integer if it is one."""
    return spellings([vertex])[0 if isinstance(example, str) else -1]


def unknown_vertex(graph: str, vertex: Key, near: Iterable[Key]) -> NotFoundError:
    """Make the error for a vertex that is not in the graph, which suggests one of the `near` keys."""
    return NotFoundError(f"The graph {graph!r} has no vertex {vertex!r:.200}{suggestion(vertex, near)}")


def known_keys(read: Read, graph: RawGraph, vertices: Sequence[Key]) -> list[Key]:
    """Return each vertex's stored key. An unknown vertex is an error that suggests similar keys."""
    stored = {str(key): key for key in stored_keys(read, graph, vertices)}
    for vertex in vertices:
        if str(vertex) not in stored:
            text = str(vertex)[:200]
            asked = {"text": text.lower(), "slips": spellings(slips(text)), "most": NODES_SCANNED}
            near = read(graph.fill(_CYPHER["similar"]), **asked)[0]["keys"]
            raise unknown_vertex(graph.name, vertex, near)
    return [stored[str(vertex)] for vertex in vertices]


def slips(text: str) -> set[str]:
    """List likely misspellings: another case, or one character left out, added, replaced or moved on."""
    found = {text.lower(), text.upper(), text.title(), text.strip()}
    letters = {*text, *string.digits, *(string.ascii_uppercase if text.isupper() else string.ascii_lowercase)}
    for head, tail in ((text[:at], text[at:]) for at in range(min(len(text), _LONGEST_NAME) + 1)):
        found |= {head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]}
        found |= {head + letter + rest for letter in letters for rest in (tail, tail[1:])}
    return found


class RawNeighbours:
    """Reads the degrees and neighbours of a batch of vertices at a time from the raw graph."""

    def __init__(self, read: Read, graph: RawGraph) -> None:
        self._read = read
        self._graph = graph

    def degrees(self, keys: Sequence[Key]) -> list[int]:
        if self._graph.pattern:
            return self._ask("pattern_degrees", keys, missing=0)
        return [degree * (1 + self._graph.undirected) for degree in self._ask("degrees", keys, missing=0)]

    def lists(self, keys: Sequence[Key]) -> list[tuple[list[Key], list[Key]]]:
        """Return each vertex's successors and predecessors."""
        return [(out, into) for out, into in self._ask("neighbours", keys, missing=([], []))]

    def _ask(self, name: str, keys: Sequence[Key], missing: Any) -> list[Any]:
        found = dict(
            self._read(self._graph.fill(_CYPHER[name]), keys=list(keys), most=_HUB_DEGREE)[0]["found"]
        )
        return [found.get(key, missing) for key in keys]
