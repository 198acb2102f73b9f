"""A stored index back in memory: its keys, arcs and skylines."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from condtruss.database.statements import statements_of
from condtruss.index.arrays import Arcs, Skylines
from condtruss.index.members import unpack_blocks
from condtruss.index.record import IndexRecord
from condtruss.loader.lookup import Key, Read

_CYPHER = statements_of(__name__)
_KEYS_PER_STATEMENT = 20_000


class Contents(NamedTuple):
    keys: list[Key | None]  # by number; None once a vertex has vanished
    arcs: Arcs  # sorted by source, then target
    skylines: Skylines


def read_contents(read: Read, index: IndexRecord) -> Contents:
    pages = read(_CYPHER["blocks"], build=index.build, revision=index.revision)
    sources, targets, kc, kf = unpack_blocks(pages, "kc", "kf")
    packed = sources.astype(np.int64) << 32 | targets
    order = np.lexsort((kc, packed))
    packed = packed[order]
    starts = np.flatnonzero(np.diff(packed, prepend=-1, append=-1))
    distinct = packed[starts[:-1]]
    arcs = Arcs(index.numbers, (distinct >> 32).astype(np.int32), distinct.astype(np.int32))

    keys: list[Key | None] = [None] * index.numbers
    for number, key in read_keys(read, index, list(range(index.numbers))):
        keys[number] = key
    return Contents(keys, arcs, Skylines(starts, kc[order], kf[order]))


def read_keys(read: Read, index: IndexRecord, numbers: list[int]) -> Iterator[tuple[int, Key]]:
    for start in range(0, len(numbers), _KEYS_PER_STATEMENT):
        batch = numbers[start : start + _KEYS_PER_STATEMENT]
        yield from zip(
            *read(_CYPHER["keys"], build=index.build, revision=index.revision, numbers=batch)[0], strict=True
        )
