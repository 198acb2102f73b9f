"""Read a stored index's keys, arcs and skylines back into memory."""

from collections.abc import Sequence
from typing import NamedTuple

import neo4j
import numpy as np

from condtruss.database.batches import in_pages, in_slices
from condtruss.database.raw.lookup import Key, Read
from condtruss.database.statements import statements_of
from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.store.metadata import IndexRecord
from condtruss.index.summary.block_decoding import unpack_blocks

_CYPHER = statements_of(__name__)
_KEYS_PER_STATEMENT = 20_000
_POINTS_PER_BLOCK = 50  # fewer than is usual, so that one statement gets them all


class Contents(NamedTuple):
    """A graph and its skylines, from which all else in an index follows."""

    keys: list[Key | None]  # by number; None once a vertex has vanished
    arcs: Arcs  # sorted by source, then target
    skylines: Skylines


def read_contents(read: Read, index: IndexRecord) -> Contents:
    pages: list[neo4j.Record] = []

    def fetch(first: int, count: int) -> int:
        found = read(_CYPHER["blocks"], build=index.build, revision=index.revision, first=first, count=count)
        pages.extend(found)
        return sum(len(page["ends"]) for page in found)

    in_pages(fetch, index.supernodes + index.points // _POINTS_PER_BLOCK + 1)
    sources, targets, kc, kf = sorted_rows(unpack_blocks(pages, "kc", "kf"))
    opens_arc = np.ones(len(sources) + 1, np.bool_)
    opens_arc[1:-1] = (sources[1:] != sources[:-1]) | (targets[1:] != targets[:-1])
    starts = np.flatnonzero(opens_arc)
    arcs = Arcs(index.numbers, sources[starts[:-1]], targets[starts[:-1]])

    keys: list[Key | None] = [None] * index.numbers
    for number, key in read_keys(read, index, list(range(index.numbers))):
        keys[number] = key
    return Contents(keys, arcs, Skylines(starts, kc, kf))


def read_keys(read: Read, index: IndexRecord, numbers: list[int]) -> list[tuple[int, Key]]:
    """Read the keys of these vertex numbers. A number that names no vertex is left out."""
    found: list[tuple[int, Key]] = []

    def fetch(some: Sequence[int]) -> None:
        [row] = read(_CYPHER["keys"], build=index.build, revision=index.revision, numbers=some)
        found.extend(zip(*row, strict=True))

    in_slices(numbers, fetch, _KEYS_PER_STATEMENT)
    return found


def sorted_rows(columns: list[np.ndarray]) -> list[np.ndarray]:
    """Sort columns of natural numbers together: by the first, then by the second, and so on."""
    widths = [int(column.max(initial=0)).bit_length() for column in columns]
    if sum(widths) > 63:
        order = np.lexsort(columns[::-1])
        return [column[order] for column in columns]
    # One packed word sorts many times faster.
    packed = np.zeros(len(columns[0]), np.int64)
    for column, width in zip(columns, widths, strict=True):
        packed <<= width
        packed |= column
    packed.sort()
    unpacked = []
    for column, width in zip(columns[::-1], widths[::-1], strict=True):
        unpacked.append((packed & (1 << width) - 1).astype(column.dtype))
        packed >>= width
    return unpacked[::-1]
