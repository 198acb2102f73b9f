"""Read the rows of an index as they really are in the database, so that a rebuild can keep the sound ones."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from condtruss.database.batches import in_pages, in_slices
from condtruss.database.raw.lookup import Key, Read
from condtruss.database.statements import statements_of
from condtruss.index.store.metadata import FOREVER, IndexRecord
from condtruss.index.summary.block_decoding import unpack_blocks
from condtruss.index.summary.checksums import Checksums
from condtruss.index.summary.hashing import scramble
from condtruss.index.summary.tables import (
    Entries,
    Layout,
    StoredRows,
    block_rows,
    level_of,
    superedge_rows,
    supernode_rows,
    vertex_rows,
)
from condtruss.runtime.arrays import Int64s

_CYPHER = statements_of(__name__)
_ROWS_PER_PAGE = 100_000
_BLOCKS_PER_PAGE = 5_000
_VERTICES_PER_PAGE = 20_000


class _DamagedError(Exception):
    """A stored row holds a value that no writer of ours would have given it."""


def read_layout(read: Read, index: IndexRecord) -> tuple[Layout, list[Key | None]] | None:
    """Read the live rows, and the keys by vertex number. None unless they are what the record says."""
    try:
        vertices, keys = _vertices(read, index)
        layout = Layout(_supernodes(read, index), _superedges(read, index), _blocks(read, index), vertices)
    except _DamagedError:
        return None
    return (layout, keys) if layout.digest == index.layout else None


def read_superedges(read: Read, index: IndexRecord) -> StoredRows | None:
    """Read the live superedges. None if one is damaged."""
    try:
        return _superedges(read, index)
    except _DamagedError:
        return None


def _supernodes(read: Read, index: IndexRecord) -> StoredRows:
    ids, *level = _joined(_pages(read, index, "supernodes", _ROWS_PER_PAGE, _integer_columns))
    _require(np.array_equal(level, level_of(ids)))
    return supernode_rows(ids)


def _superedges(read: Read, index: IndexRecord) -> StoredRows:
    first, second, *level = _joined(_pages(read, index, "superedges", _ROWS_PER_PAGE, _integer_columns))
    _require(np.array_equal(level, np.minimum(level_of(first), level_of(second))))
    return superedge_rows(first, second)


def _blocks(read: Read, index: IndexRecord) -> StoredRows:
    return block_rows(*_joined(_pages(read, index, "blocks", _BLOCKS_PER_PAGE, _hashed_blocks)))


def _hashed_blocks(page: Sequence[list[Any]]) -> list[Any]:
    """Turn a page into the columns of `block_rows`: a hash of each block's arcs replaces its bytes."""
    columns, ends = _integer_columns(page[:-1]), page[-1]
    *_, arcs, widths = columns
    _require({*map(type, ends)} <= {bytes, bytearray} and np.isin(widths, (1, 2, 3, 4)).all())
    _require((arcs > 0).all() and (2 * arcs * widths == [*map(len, ends)]).all())
    sources, targets = unpack_blocks([{"ends": ends, "widths": widths.tolist()}])
    order = np.argsort(widths, kind="stable")  # as they are unpacked
    hashes = scramble(sources.astype(np.uint64) << np.uint64(32) | targets.astype(np.uint64))
    contents = np.add.reduceat(hashes, arcs[order].cumsum() - arcs[order])
    return [*(column[order] for column in columns), contents]


def _vertices(read: Read, index: IndexRecord) -> tuple[StoredRows, list[Key | None]]:
    keys: list[Key | None] = [None] * index.numbers
    pages = [_integer_columns([[]] * 5)]

    def fetch(some: Sequence[int]) -> None:
        at = {"build": index.build, "revision": index.revision, "forever": FOREVER}
        [(numbers, found, entered, *sums)] = read(_CYPHER["vertices"], first=some[0], last=some[-1], **at)
        _require({*map(type, found)} <= {int, str} and all(entered))
        if not index.has_checksums:
            sums = [[0] * len(numbers)] * 2
        pages.append(_integer_columns([numbers, [*map(len, entered)], [*chain(*entered)], *sums]))
        for number, key in zip(numbers, found, strict=True):
            keys[number] = key

    in_slices(range(index.numbers), fetch, _VERTICES_PER_PAGE)
    numbers, counts, ids, *sums = _joined(pages)
    _require(bool((np.diff(numbers) > 0).all()))
    entries = Entries(numbers.repeat(counts).astype(np.int32), ids)
    return vertex_rows(entries, Checksums(*sums) if index.has_checksums else None), keys


def _pages(
    read: Read, index: IndexRecord, name: str, most: int, convert: Callable[[Sequence[list[Any]]], list[Any]]
) -> list[list[Any]]:
    """Run a statement page by page. It returns columns as lists, which are converted as they come."""
    pages = []

    def page(first: int, count: int) -> int:
        at = {"build": index.build, "revision": index.revision, "forever": FOREVER}
        [columns] = read(_CYPHER[name], first=first, count=count, **at)
        pages.append(convert([*columns]))
        return len(columns[0])

    in_pages(page, most)
    return pages


def _joined(pages: list[list[Any]]) -> Iterator[Any]:
    return map(np.concatenate, zip(*pages, strict=True))


def _integer_columns(columns: Sequence[list[Any]]) -> list[Int64s]:
    _require(all({*map(type, column)} <= {int} for column in columns))
    return [np.array(column, np.int64) for column in columns]


def _require(condition: object) -> None:
    if not condition:
        raise _DamagedError
