"""Creating, retiring and deleting an index's rows.

Neo4j has no snapshots: a reader sees each commit as it lands. So a row is never changed in place.
It carries the revisions `since` and `until`, readers keep to the revision that they started with,
and a retired row is deleted only when those readers are done.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from condtruss.database.batches import drain, write_rows
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.index.arrays import Int64s
from condtruss.index.record import FOREVER, IndexRecord
from condtruss.loader.lookup import Key

if TYPE_CHECKING:  # these bring in Numba, which dropping an index does not need
    from condtruss.index.layout import Layout, Payloads

Chosen: TypeAlias = Mapping[str, Int64s]  # for each table, positions in it

_CYPHER = statements_of(__name__)
# What one row weighs against a plain relationship. Supernodes come first, since the others refer to them.
_COSTS = {"supernodes": 2, "superedges": 3, "blocks": 10, "vertices": 4}


def create_rows(
    writer: Writer,
    layout: "Layout",
    chosen: Chosen,
    payloads: "Payloads",
    keys: Sequence[Key | None],
    *,
    build: int,
    since: int,
) -> None:
    ends = payloads.block_ends(chosen["blocks"])
    vertices = chosen["vertices"]

    def bulky(table: str, rows: slice) -> dict[str, Any]:
        if table == "blocks":
            return {"ends": ends[rows]}
        if table == "vertices":
            numbers = layout.vertices.columns["number"][vertices[rows]].tolist()
            entries = payloads.vertex_entries(vertices[rows])
            place = {entered: place for place, entered in enumerate(sorted(set().union(*entries)))}
            places = [[place[entered] for entered in ids] for ids in entries]
            return {"key": [keys[n] for n in numbers], "entered": list(place), "places": places}
        return {}

    for table in _COSTS:
        statement = _CYPHER[f"create_{table}"]
        _write(writer, "Writing", statement, layout, table, chosen, bulky, build=build, since=since)


def retire_rows(writer: Writer, layout: "Layout", chosen: Chosen, index: IndexRecord) -> None:
    """Hide the rows from the index's revision on."""
    for table in _COSTS:
        statement = _CYPHER[f"find_{table}"] + _CYPHER["retire"]
        _write(
            writer, "Retiring", statement, layout, table, chosen, build=index.build, revision=index.revision
        )


def delete_rows(writer: Writer, layout: "Layout", chosen: Chosen, index: IndexRecord) -> None:
    """Delete these retired rows, without searching the build for them."""
    at = {"build": index.build, "revision": index.revision, "limit": FOREVER}
    for table in reversed(_COSTS):
        statement = _CYPHER[f"find_{table}"] + _CYPHER["where_retired"] + _CYPHER[f"delete_{table}"]
        _write(writer, "Deleting old", statement, layout, table, chosen, None, **at)


def undo_unpublished(writer: Writer, index: IndexRecord) -> None:
    """Take back what an interrupted update wrote ahead of the index's revision."""
    for table in reversed(_COSTS):
        _drain_table(writer, index, table, "where_unpublished", f"delete_{table}")
        _drain_table(writer, index, table, "revive")


def delete_retired(writer: Writer, index: IndexRecord) -> None:
    for table in reversed(_COSTS):
        _drain_table(writer, index, table, "where_retired", f"delete_{table}")


def delete_build(writer: Writer, build: int) -> None:
    for names in (["vertices"], ["links", "supernodes"]):
        statements = [_CYPHER[f"delete_build_{name}"] for name in names]
        drain(writer, *statements, description="Deleting the old index", build=build)


def _drain_table(writer: Writer, index: IndexRecord, table: str, *actions: str) -> None:
    statement = "".join(_CYPHER[name] for name in (f"every_{table}", *actions))
    drain(
        writer,
        statement,
        description="Clearing up",
        build=index.build,
        revision=index.revision,
        forever=FOREVER,
    )


def _write(
    writer: Writer,
    verb: str,
    statement: str,
    layout: "Layout",
    table: str,
    chosen: Chosen,
    bulky: Callable[[str, slice], dict[str, Any]] | None = None,
    **constants: int,
) -> None:
    positions, columns = chosen[table], getattr(layout, table).columns

    def parameters(rows: slice) -> dict[str, Any]:
        lists = {name: column[positions[rows]].tolist() for name, column in columns.items()}
        return {**lists, **(bulky(table, rows) if bulky else {}), **constants, "forever": FOREVER}

    write_rows(
        writer, statement, len(positions), parameters, description=f"{verb} {table}", cost=_COSTS[table]
    )
