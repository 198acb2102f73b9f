"""A stored index back in memory: its keys, arcs and skylines."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from condtruss.database.raw.lookup import Key, Read
from condtruss.database.statements import statements_of
from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.store.record import IndexRecord
from condtruss.index.summary.unpacking import unpack_blocks

_CYPHER = statements_of(__name__)
_KEYS_PER_STATEMENT = 20_000


class Contents(NamedTuple):
    keys: list[Key | None]  # by number; None once a vertex has vanished
    arcs: Arcs  # sorted by source, then target
    skylines: Skylines


def read_contents(read: Read, index: IndexRecord) -> Contents:
    pages = read(_CYPHER["blocks"], build=index.build, revision=index.revision)
    sources, targets, kc, kf = sorted_rows(unpack_blocks(pages, "kc", "kf"))
    opens_arc = np.ones(len(sources) + 1, np.bool_)
    opens_arc[1:-1] = (sources[1:] != sources[:-1]) | (targets[1:] != targets[:-1])
    starts = np.flatnonzero(opens_arc)
    arcs = Arcs(index.numbers, sources[starts[:-1]], targets[starts[:-1]])

    keys: list[Key | None] = [None] * index.numbers
    for number, key in read_keys(read, index, list(range(index.numbers))):
        keys[number] = key
    return Contents(keys, arcs, Skylines(starts, kc, kf))


def read_keys(read: Read, index: IndexRecord, numbers: list[int]) -> Iterator[tuple[int, Key]]:
    for start in range(0, len(numbers), _KEYS_PER_STATEMENT):
        batch = numbers[start : start + _KEYS_PER_STATEMENT]
        yield from zip(
            *read(_CYPHER["keys"], build=index.build, revision=index.revision, numbers=batch)[0], strict=True
        )


def sorted_rows(columns: list[np.ndarray]) -> list[np.ndarray]:
    """Columns of natural numbers, sorted by the first, then the second, and so on."""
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
