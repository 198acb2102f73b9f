"""Create, find, retire and delete an index's rows.

Neo4j has no snapshots: a reader sees each commit as it lands. So a row is never changed in place.
It carries the revisions `since` and `until`, readers keep to the revision that they started with,
and a retired row is deleted only when those readers are done.
"""

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from condtruss.database.batches import Rows, drain, in_slices, write_rows
from condtruss.database.raw.lookup import Key, Read
from condtruss.database.statements import statements_of
from condtruss.database.writer import Writer
from condtruss.index.store.metadata import FOREVER, IndexRecord
from condtruss.runtime.arrays import Int64s

if TYPE_CHECKING:  # these bring in Numba, which dropping an index does not need
    from condtruss.index.summary.tables import Layout, Payloads

Chosen: TypeAlias = Mapping[str, Int64s]  # for each table, positions in it
_Bulky: TypeAlias = Callable[[slice], dict[str, Any]]  # the parameters that are no columns of a table

_CYPHER = statements_of(__name__)
# What one row weighs against a plain relationship. Supernodes come first, since the others refer to them.
_COSTS = {"supernodes": 2, "superedges": 3, "blocks": 10, "vertices": 4}
_ROWS_PER_READ = 1000
_POINTS_PER_SHARE, _MOST_SHARES = 2**22, 16


def to_create(
    layout: "Layout",
    chosen: Chosen,
    payloads: "Payloads",
    keys: Sequence[Key | None],
    *,
    build: int,
    since: int,
) -> list[Rows]:
    """Return the steps that create the chosen rows, visible from the revision `since`."""
    shares, packing = _shares_of_blocks(layout, chosen["blocks"]), threading.Lock()

    @lru_cache(maxsize=1)
    def packed(share: int) -> list[bytes]:
        return payloads.block_ends(shares[share])

    def of_blocks(share: int, rows: slice) -> dict[str, Any]:
        with packing:
            return {"ends": packed(share)[rows]}

    def of_vertices(rows: slice) -> dict[str, Any]:
        numbers = layout.vertices.columns["number"][chosen["vertices"][rows]]
        starts, ids = payloads.entries.flat(numbers)
        entered, places = np.unique(ids, return_inverse=True)
        lists = {"entered": entered.tolist(), "places": places.tolist(), "starts": starts.tolist()}
        return {"key": [keys[n] for n in numbers.tolist()], **lists}

    def of_superedges(rows: slice) -> dict[str, Any]:
        kc, kf = layout.superedge_levels(chosen["superedges"][rows])
        return {"kc": kc.tolist(), "kf": kf.tolist()}

    def step(table: str, positions: Int64s, bulky: _Bulky | None = None) -> Rows:
        return _rows(
            "Writing", [f"create_{table}"], layout, table, positions, bulky, build=build, since=since
        )

    return [
        step("supernodes", chosen["supernodes"]),
        step("superedges", chosen["superedges"], of_superedges),
        *(step("blocks", blocks, partial(of_blocks, share)) for share, blocks in enumerate(shares)),
        step("vertices", chosen["vertices"], of_vertices),
    ]


def _shares_of_blocks(layout: "Layout", blocks: Int64s) -> list[Int64s]:
    """Split the blocks into shares that fit in memory once packed. Each costs a pass over all points."""
    points = layout.blocks.columns["arcs"][blocks].cumsum(dtype=np.int64)
    total = int(points.max(initial=0))
    count = min(_MOST_SHARES, 1 + total // _POINTS_PER_SHARE)
    return np.split(blocks, points.searchsorted(total * np.arange(1, count) // count))


def to_retire(layout: "Layout", chosen: Chosen, index: IndexRecord) -> list[Rows]:
    """Return the steps that hide the chosen rows from the index's revision on."""
    at = {"build": index.build, "revision": index.revision}
    return [
        _rows("Retiring", [f"find_{table}", "retire"], layout, table, chosen[table], **at) for table in _COSTS
    ]


def to_delete(layout: "Layout", chosen: Chosen, index: IndexRecord) -> list[Rows]:
    """Return the steps that delete these retired rows, without searching the build for them."""
    at = {"build": index.build, "revision": index.revision, "limit": FOREVER}
    clauses = {table: [f"find_{table}", "where_retired", f"delete_{table}"] for table in reversed(_COSTS)}
    return [_rows("Deleting old", clauses[table], layout, table, chosen[table], **at) for table in clauses]


def read_blocks(read: Read, layout: "Layout", index: IndexRecord, chosen: Int64s) -> list[Any]:
    """Read the supernode id, from_kc, width and ends of the chosen blocks, in no order."""
    at = {"build": index.build, "revision": index.revision}
    rows = _rows("Reading", ["find_blocks", "open_blocks"], layout, "blocks", chosen, **at)
    found: list[Any] = []

    def fetch(some: Sequence[int]) -> None:
        found.extend(read(rows.statement, **rows.parameters(slice(some[0], some[-1] + 1))))

    in_slices(range(len(chosen)), fetch, _ROWS_PER_READ)
    return found


def undo_unpublished(writer: Writer, index: IndexRecord) -> None:
    """Take back what an interrupted update wrote ahead of the index's revision."""
    for table in reversed(_COSTS):
        _drain_table(writer, index, table, "where_unpublished", f"delete_{table}")
        _drain_table(writer, index, table, "revive")


def delete_retired(writer: Writer, index: IndexRecord) -> None:
    """Search the live build for retired rows, and delete them."""
    for table in reversed(_COSTS):
        _drain_table(writer, index, table, "where_retired", f"delete_{table}")


def delete_build(writer: Writer, build: int) -> None:
    """Delete all rows of a build that is not the live one."""

    def numbers(rows: slice) -> dict[str, Any]:
        return {"build": build, "first": rows.start, "last": rows.stop}

    description = "Deleting the old index"
    [(count,)] = writer.connection.read(_CYPHER["numbers_of_build"], build=build)
    write_rows(
        writer, Rows(_CYPHER["delete_build_vertices"], count, numbers, description, _COSTS["vertices"])
    )
    statements = _CYPHER["delete_build_relationships"], _CYPHER["delete_build_supernodes"]
    drain(writer, *statements, description=description, build=build)


def _drain_table(writer: Writer, index: IndexRecord, table: str, *actions: str) -> None:
    drain(
        writer,
        _statement(f"every_{table}", *actions),
        description="Clearing up",
        build=index.build,
        revision=index.revision,
        forever=FOREVER,
    )


def _rows(
    verb: str,
    clauses: list[str],
    layout: "Layout",
    table: str,
    positions: Int64s,
    bulky: _Bulky | None = None,
    /,
    **constants: int,
) -> Rows:
    """Join the named clauses into a step on some rows of a table, whose columns become its parameters."""
    columns = getattr(layout, table).columns

    def parameters(rows: slice) -> dict[str, Any]:
        lists = {name: column[positions[rows]].tolist() for name, column in columns.items()}
        return {**lists, **(bulky(rows) if bulky else {}), **constants, "forever": FOREVER}

    return Rows(_statement(*clauses), len(positions), parameters, f"{verb} {table}", _COSTS[table])


def _statement(*clauses: str) -> str:
    return "".join(_CYPHER[name] for name in clauses)
