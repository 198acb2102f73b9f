"""The rows of an index as they are stored, each with an identity that follows from its content alone.

Two layouts on one numbering of the vertices can so be compared row by row, and an update writes
only the rows that differ.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.summary.hashing import Hashes, as_property, hash_rows
from condtruss.index.summary.level_order import points_by_level
from condtruss.index.summary.packing import group_into_blocks, pack_blocks
from condtruss.index.summary.supernodes import summarize
from condtruss.runtime.arrays import Int64s


class StoredRows(NamedTuple):
    """The rows of one kind: their identities, and columns named as the statements' parameters."""

    identity: Hashes
    columns: dict[str, np.ndarray]


class Layout(NamedTuple):
    """All rows of an index, by kind, in the order of writing: a row refers only to supernodes."""

    supernodes: StoredRows
    superedges: StoredRows
    blocks: StoredRows
    vertices: StoredRows

    def every_row(self) -> dict[str, Int64s]:
        return {name: np.arange(len(table.identity)) for name, table in self._asdict().items()}

    def unshared_rows(self, other: "Layout") -> tuple[dict[str, Int64s], dict[str, Int64s]]:
        """The rows that only this layout has, and those that only the other has."""
        only_here, only_there = {}, {}
        for name, here, there in zip(self._fields, self, other, strict=True):
            # Few rows differ, and sorting finds them sooner than a hash table of all would.
            unshared = np.setxor1d(here.identity, there.identity, assume_unique=True)
            only_here[name] = np.flatnonzero(pd.Index(here.identity).isin(unshared))
            only_there[name] = np.flatnonzero(pd.Index(there.identity).isin(unshared))
        return only_here, only_there

    @property
    def digest(self) -> int:
        return as_property(sum(int(table.identity.sum()) for table in self))

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for table in self for array in (table.identity, *table.columns.values()))


class Payloads(NamedTuple):
    """The bulky columns, made only for the rows that are written."""

    block_ends: Callable[[Int64s], list[bytes]]
    vertex_entries: Callable[[Int64s], list[list[int]]]


def lay_out(arcs: Arcs, skylines: Skylines) -> tuple[Layout, Payloads]:
    """Summarise the skylines, and return the rows to store with the makers of their bulky columns."""
    points = points_by_level(arcs, skylines)
    summary = summarize(arcs.vertex_count, points)
    kc, kf, anchor = (column.astype(np.int64) for column in summary.supernodes)
    ids = anchor << 32 | kc << 16 | kf
    first, second = ids[summary.superedges.first], ids[summary.superedges.second]

    blocks, block_of_point = group_into_blocks(points, summary)
    filled = np.flatnonzero(blocks.arcs)
    owner, from_kc, part = ids[blocks.supernode[filled]], blocks.from_kc[filled], blocks.part[filled]

    # Sorting one packed word is several times quicker than a stable argsort.
    entries = np.sort(summary.entries.first.astype(np.int64) << 32 | summary.entries.second)
    entered, entering = ids[entries & 0xFFFFFFFF], entries >> 32
    bounds = np.flatnonzero(np.diff(entering, prepend=-1, append=-1))
    numbers = entering[bounds[:-1]]

    layout = Layout(
        StoredRows(hash_rows(ids), {"id": ids, "kc": kc, "kf": kf}),
        StoredRows(hash_rows(first, second), {"first": first, "second": second}),
        StoredRows(
            hash_rows(owner, from_kc, part, blocks.contents[filled]),
            {
                "id": owner,
                "from_kc": from_kc,
                "part": part,
                "arcs": blocks.arcs[filled],
                "width": blocks.width[filled],
            },
        ),
        StoredRows(np.add.reduceat(hash_rows(entering, entered), bounds[:-1]), {"number": numbers}),
    )
    return layout, Payloads(
        lambda rows: pack_blocks(points, block_of_point, blocks, filled[rows]),
        lambda rows: [entered[bounds[row] : bounds[row + 1]].tolist() for row in rows.tolist()],
    )
