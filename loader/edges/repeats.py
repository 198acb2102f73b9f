"""Find distinct ids and repeated rows by sorting, which is several times faster than a hash table."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condtruss.loader.content.parsed import Column

# Any two large odd numbers do: a collision costs time, and never changes the answer.
_MULTIPLIERS = (np.uint64(0x9E3779B97F4A7C15), np.uint64(0xC2B2AE3D27D4EB4F))


def distinct_ids(sources: Column, targets: Column) -> Column:
    """The ids at either end, ascending."""
    if not len(sources):
        return sources
    sources = _run_starts(sources)  # files tend to list the edges of a vertex together
    is_small = all(ends.min() >= -(2**31) and ends.max() < 2**31 for ends in (sources, targets))
    ids = np.concatenate([sources, targets], dtype=np.int32 if is_small else np.int64)
    ids.sort()
    return _run_starts(ids).astype(np.int64)


def _run_starts(values: Column) -> Column:
    """The values without those that equal the one before."""
    return np.append(values[:1], values[1:][values[1:] != values[:-1]])


def repeated_rows(edges: pd.DataFrame) -> NDArray[np.bool_]:
    """Marks each row that equals an earlier one. `source` and `target` are int64."""
    sources, targets = edges["source"].to_numpy(), edges["target"].to_numpy()
    repeated = np.zeros(len(edges), dtype=bool)
    if _ascend_strictly(sources, targets):
        return repeated
    earlier, later = _neighbours_by_hash(sources, targets)
    if edges.shape[1] == 2:
        equal = (sources[earlier] == sources[later]) & (targets[earlier] == targets[later])
        repeated[later[equal]] = True
        earlier, later = earlier[~equal], later[~equal]
    if len(later):
        doubtful = np.zeros(len(edges), dtype=bool)
        doubtful[earlier] = doubtful[later] = True
        repeated[doubtful] |= edges[doubtful].duplicated().to_numpy()
    return repeated


def _ascend_strictly(sources: Column, targets: Column) -> bool:
    """Whether the rows are sorted and all different, as in most published files."""
    if (sources[1:] < sources[:-1]).any():
        return False
    return bool(((sources[1:] > sources[:-1]) | (targets[1:] > targets[:-1])).all())


def _neighbours_by_hash(sources: Column, targets: Column) -> tuple[Column, Column]:
    """Pairs of rows that follow each other among those whose ends have the same hash."""
    # A key is a hash above a row number, so one sort of plain integers groups the rows and keeps their order.
    row_bits = np.uint64((1 << len(sources).bit_length()) - 1)
    keys = sources.view(np.uint64) * _MULTIPLIERS[0]
    scratch = targets.view(np.uint64) * _MULTIPLIERS[1]
    keys += scratch
    keys &= ~row_bits
    keys |= np.arange(len(keys), dtype=np.min_scalar_type(row_bits))
    keys.sort()
    same = np.flatnonzero(np.bitwise_xor(keys[1:], keys[:-1], out=scratch[1:]) <= row_bits)
    return (keys[same] & row_bits).view(np.int64), (keys[same + 1] & row_bits).view(np.int64)
