"""Add and remove a raw graph's relationships."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import neo4j
import pandas as pd

from condtruss.database.batches import BATCH_ROWS, in_slices
from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph, count_change
from condtruss.database.raw.lookup import Key, Read, keys_as_stored, stored_keys
from condtruss.database.raw.overlaps import touched_by_relationships
from condtruss.database.raw.properties import property_maps
from condtruss.database.statements import statements_of
from condtruss.runtime.errors import InputError

_CYPHER = statements_of(__name__)
ADD_RELATIONSHIPS = _CYPHER["merge_ends"] + _CYPHER["add"]


class Change(NamedTuple):
    """The rows of an update, as pairs of keys in the types that the graph stores."""

    add: list[tuple[Key, Key]]  # one for each row
    remove: list[tuple[Key, Key]]
    properties: list[dict[Hashable, Any]]  # of the added rows, or empty
    keep_repeats: bool = False

    def as_arcs(self, graph: RawGraph) -> "Change":
        """Reduce the rows to distinct arcs: without loops, and both ways in an undirected graph."""

        def arcs(pairs: list[tuple[Key, Key]]) -> list[tuple[Key, Key]]:
            reverses = [(target, source) for source, target in pairs] if graph.undirected else []
            return [pair for pair in dict.fromkeys([*pairs, *reverses]) if pair[0] != pair[1]]

        return Change(arcs(self.add), arcs(self.remove), [])


class Tally(NamedTuple):
    """How many nodes and relationships a change really created and deleted."""

    nodes_created: int = 0
    nodes_deleted: int = 0
    relationships_created: int = 0
    relationships_deleted: int = 0


def plan_change(
    connection: Connection, graph: RawGraph, add: pd.DataFrame, remove: pd.DataFrame, *, keep_repeats: bool
) -> Change:
    """Turn the rows of an update into a change of a graph in the database, or refuse them."""
    if graph.pattern:
        raise InputError(
            f"The arcs of {graph.name!r} are matches of a pattern, so there is no one relationship to create "
            "or delete: change the data in Cypher, and then refresh."
        )
    check_columns(graph, add)
    as_stored = partial(keys_as_stored, connection.read, graph)
    change = change_of(graph, add, remove, as_stored, keep_repeats=keep_repeats)
    if len(graph.labels) > 1:
        _refuse_new_nodes(connection, graph, list({key for pair in change.add for key in pair}))
    return change


def change_of(
    graph: RawGraph,
    add: pd.DataFrame,
    remove: pd.DataFrame,
    as_stored: Callable[[list[Key]], list[Key]],
    *,
    keep_repeats: bool,
) -> Change:
    """Turn rows into a change, without a database. `as_stored` gives the graph's own key for each id."""
    columns = [frame[end].tolist() for frame in (add, remove) for end in ("source", "target")]
    vertices = list({str(vertex): vertex for column in columns for vertex in column}.values())
    stored = dict(zip(map(str, vertices), as_stored(vertices), strict=True))
    ends = [[stored[str(vertex)] for vertex in column] for column in columns]
    added, removed = list(zip(*ends[:2], strict=True)), list(zip(*ends[2:], strict=True))
    same = frozenset if graph.undirected else tuple
    by_arc = {same(pair): pair for pair in removed}
    for source, target in (pair for pair in added if same(pair) in by_arc):
        raise InputError(f"The arc {source!r} -> {target!r} is both added and removed: choose one.")
    properties = property_maps(add.drop(columns=["source", "target"]))
    if graph.undirected and not keep_repeats:  # a row and its reverse say the same
        rows = {
            (same(pair), repr(properties[row : row + 1])): row for row, pair in reversed([*enumerate(added)])
        }
        added = [added[row] for row in rows.values()]
        properties = properties and [properties[row] for row in rows.values()]
    return Change(added, list(by_arc.values()), properties, keep_repeats)


def check_columns(graph: RawGraph, edges: pd.DataFrame, on_vertices: Iterable[str] = ()) -> None:
    """Refuse columns that would overwrite our own properties, or be overwritten by them."""
    if graph.staircases in edges.columns:
        raise InputError(f"The column {graph.staircases!r} is where this graph's staircases go: rename it.")
    for name in sorted({*on_vertices} & {*graph.score_names}):
        raise InputError(f"The column {name!r} is where this graph's scores go: rename it.")


def _refuse_new_nodes(connection: Connection, graph: RawGraph, keys: list[Key]) -> None:
    if new := {*keys} - {*stored_keys(connection.read, graph, keys)}:
        raise InputError(
            f"The graph {graph.name!r} has several labels, so it is unclear which the new vertex "
            f"{min(new, key=str)!r:.60} should get: create its node in Cypher first."
        )


def are_stored(read: Read, graph: RawGraph, pairs: list[tuple[Key, Key]]) -> list[bool]:
    """Tell for each pair of keys whether the raw graph has that arc now."""
    found: set[int] = set()

    def look_up(rows: Sequence[int]) -> None:
        statement = graph.fill(_CYPHER["match_ends"] + _CYPHER["stored"])
        found.update(rows[at] for at in read(statement, **_ends([pairs[row] for row in rows]))[0]["rows"])

    in_slices(range(len(pairs)), look_up, BATCH_ROWS)
    return [row in found for row in range(len(pairs))]


def apply_to_raw_graph(
    transaction: neo4j.Transaction, graph: RawGraph, change: Change, others: list[RawGraph]
) -> tuple[Tally, list[int]]:
    """Create and delete the relationships, and mark those of the `others` that they belong to as stale.

    Returns what was done, and by how much each of the graph's `raw_counts` has grown.
    """
    counters, removed, added = [], [], []

    def run(statement: str, parameters: dict[str, Any]) -> list[neo4j.Record]:
        groups = list(result := transaction.run(graph.fill(statement), parameters))
        counters.append(result.consume().counters)
        return groups

    if change.remove:
        removed = run(_CYPHER["match_ends"] + _CYPHER["remove"], _ends(change.remove))
    if change.add:
        options = {"properties": change.properties, "keep": change.keep_repeats, "ignored": None}
        statement = ADD_RELATIONSHIPS if len(graph.labels) == 1 else _CYPHER["match_ends"] + _CYPHER["add"]
        added = run(statement + _CYPHER["group_added"], _ends(change.add) | options)
    if removed and not graph.attached:
        ends = {key for group in removed for row in group["rows"] for key in change.remove[row]}
        run(_CYPHER["delete_bare"], {"keys": [*ends], "ours": ["id", *graph.score_names]})
    kinds = [(group["type"], group["start_labels"], group["end_labels"]) for group in (*removed, *added)]
    count_change(transaction, {name for kind in kinds for name in touched_by_relationships(others, *kind)})

    def growth(end: str) -> int:
        # The counts go label by label, so a relationship counts once for each of the graph's on its end.
        return sum(
            sign * group["relationships"] * len({*graph.labels} & {*group[end]})
            for sign, groups in ((-1, removed), (1, added))
            for group in groups
        )

    tally = Tally(*(sum(getattr(count, name) for count in counters) for name in Tally._fields))
    return tally, [tally.nodes_created - tally.nodes_deleted, growth("start_labels"), growth("end_labels"), 0]


def names_a_key_twice(read: Read, graph: RawGraph, change: Change) -> bool:
    """Whether one of the change's keys is on two nodes."""
    keys = stored_keys(read, graph, list({key for pair in (*change.add, *change.remove) for key in pair}))
    return len({*map(str, keys)}) < len(keys)


def _ends(pairs: list[tuple[Key, Key]]) -> dict[str, Any]:
    return {"sources": [source for source, _ in pairs], "targets": [target for _, target in pairs]}
