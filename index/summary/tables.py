"""Derive the rows that store an index, each with an identity that follows from its content alone.

Two layouts on one numbering of the vertices can so be compared row by row, and only the rows that differ
need to be written.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.summary.block_encoding import group_into_blocks, pack_blocks
from condtruss.index.summary.checksums import Checksums, checksums_of
from condtruss.index.summary.hashing import Hashes, as_property, hash_rows
from condtruss.index.summary.level_order import points_by_level
from condtruss.index.summary.supernodes import summarize
from condtruss.runtime.arrays import Int32s, Int64s


class StoredRows(NamedTuple):
    """The rows of one kind: their identities, and columns named as the statements' parameters."""

    identity: Hashes
    columns: dict[str, np.ndarray]

    def spliced(self, gone: Int64s, new: "StoredRows") -> "StoredRows":
        """Return these rows without those at the positions `gone`, followed by the `new` ones."""

        def splice(old: np.ndarray, more: np.ndarray) -> np.ndarray:
            return np.concatenate([np.delete(old, gone), more])

        columns = {name: splice(column, new.columns[name]) for name, column in self.columns.items()}
        return StoredRows(splice(self.identity, new.identity), columns)


class Layout(NamedTuple):
    """All rows of an index, by kind, in the order of writing: a row refers only to supernodes."""

    supernodes: StoredRows
    superedges: StoredRows
    blocks: StoredRows
    vertices: StoredRows

    def every_row(self) -> dict[str, Int64s]:
        return {name: np.arange(len(table.identity)) for name, table in self._asdict().items()}

    def unshared_rows(self, other: "Layout") -> tuple[dict[str, Int64s], dict[str, Int64s]]:
        """Find the rows that only this layout has, and those that only the other has."""
        only_here, only_there = {}, {}
        for name, here, there in zip(self._fields, self, other, strict=True):
            if here is there:
                only_here[name] = only_there[name] = np.empty(0, np.int64)
                continue
            # Few rows differ, and sorting finds them sooner than a hash table of all would.
            unshared = np.setxor1d(here.identity, there.identity, assume_unique=True)
            only_here[name] = np.flatnonzero(pd.Index(here.identity).isin(unshared))
            only_there[name] = np.flatnonzero(pd.Index(there.identity).isin(unshared))
        return only_here, only_there

    def superedge_levels(self, rows: Int64s) -> Int64s:
        """Return the kc and the kf of these superedges, each the lower of their ends'."""
        first, second = (level_of(ids[rows]) for ids in self.superedges.columns.values())
        return np.minimum(first, second)

    @property
    def digest(self) -> int:
        return as_property(sum(int(table.identity.sum()) for table in self))

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for table in self for array in (table.identity, *table.columns.values()))


class Entries(NamedTuple):
    """The supernodes that the vertices enter, by ascending vertex."""

    vertices: Int32s
    ids: Int64s

    def flat(self, numbers: Int32s | Int64s) -> tuple[Int64s, Int64s]:
        """Return `starts` and `ids`: the vertex numbers[i] enters ids[starts[i]:starts[i + 1]]."""
        wanted = numbers.astype(np.int32)
        firsts, lasts = (
            self.vertices.searchsorted(wanted, "left"),
            self.vertices.searchsorted(wanted, "right"),
        )
        starts = np.concatenate([[0], (lasts - firsts).cumsum()])
        return starts, self.ids[np.arange(starts[-1]) + (firsts - starts[:-1]).repeat(lasts - firsts)]


class Payloads(NamedTuple):
    """The bulky columns. Blocks are packed only for the rows that are written."""

    block_ends: Callable[[Int64s], list[bytes]]
    entries: Entries


def lay_out(arcs: Arcs, skylines: Skylines) -> tuple[Layout, Payloads]:
    """Summarise the skylines, and return the rows to store with their bulky columns."""
    points = points_by_level(arcs, skylines)
    summary = summarize(arcs.vertex_count, points)
    kc, kf, anchor = (column.astype(np.int64) for column in summary.supernodes)
    ids = anchor << 32 | kc << 16 | kf

    blocks, block_of_point = group_into_blocks(points, summary)
    filled = np.flatnonzero(blocks.arcs)
    supernode, *others = (column[filled] for column in blocks)

    # Sorting one packed word is several times quicker than a stable argsort.
    packed = np.sort(summary.entries.first.astype(np.int64) << 32 | summary.entries.second)
    entries = Entries((packed >> 32).astype(np.int32), ids[packed & 0xFFFFFFFF])
    linked = np.flatnonzero(np.bincount(entries.vertices))

    layout = Layout(
        supernode_rows(ids),
        superedge_rows(ids[summary.superedges.first], ids[summary.superedges.second]),
        block_rows(ids[supernode], *others),
        vertex_rows(entries, Checksums(*(sums[linked] for sums in checksums_of(arcs)))),
    )
    return layout, Payloads(lambda rows: pack_blocks(points, block_of_point, blocks, filled[rows]), entries)


def level_of(ids: Int64s) -> tuple[Int64s, Int64s]:
    """Take the kc and the kf out of supernodes' ids. The bits above them hold the anchor."""
    return ids >> 16 & 0xFFFF, ids & 0xFFFF


def supernode_rows(ids: Int64s) -> StoredRows:
    kc, kf = level_of(ids)
    return StoredRows(hash_rows(ids), {"id": ids, "kc": kc, "kf": kf})


def superedge_rows(first: Int64s, second: Int64s) -> StoredRows:
    return StoredRows(hash_rows(first, second), {"first": first, "second": second})


def block_rows(owners: Int64s, *columns: np.ndarray) -> StoredRows:
    """Make the rows of blocks from their supernodes' ids and the other columns of `Blocks`."""
    from_kc, part, arcs, width, contents = columns
    stored = {"id": owners, "from_kc": from_kc, "part": part, "arcs": arcs, "width": width}
    return StoredRows(hash_rows(owners, from_kc, part, contents), stored)


def vertex_rows(entries: Entries, checksums: Checksums | None) -> StoredRows:
    """Make a row for each vertex of the entries. `checksums` has a value for each row.

    Without checksums, the identities are those that releases before 0.3 gave.
    """
    firsts = np.flatnonzero(np.diff(entries.vertices, prepend=-1))
    numbers, identity = entries.vertices[firsts], np.add.reduceat(hash_rows(*entries), firsts)
    if checksums is None:
        return StoredRows(identity, {"number": numbers})
    return StoredRows(identity + hash_rows(numbers, *checksums), {"number": numbers, **checksums._asdict()})
