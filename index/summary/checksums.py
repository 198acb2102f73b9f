"""Checksums of each vertex's neighbours, by which a search checks the raw graph against the index.

They are part of the stored format, and simple enough for plain Cypher to compute. This module needs no Numba.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from condtruss.index.arcs import Arcs
from condtruss.runtime.arrays import Int64s

_ARCS_AT_ONCE = 1 << 16  # keeps the temporary arrays in the processor's cache


class Checksums(NamedTuple):
    """By vertex number, the sum of `mix` over its successors, and that over its predecessors."""

    out_checksum: Int64s
    in_checksum: Int64s


def mix(numbers: ArrayLike) -> Int64s:
    """Hash vertex numbers into 31 bits. No step overflows a signed 64-bit integer."""
    spread = (np.asarray(numbers, np.int64) + 1) * 1103515245 % 2147483647
    return spread * spread % 2147483629


def checksums_of(arcs: Arcs) -> Checksums:
    """Compute both checksums of every vertex. Those of a vertex without arcs are 0."""
    mixed = mix(np.arange(arcs.vertex_count))
    sums = Checksums(np.zeros_like(mixed), np.zeros_like(mixed))
    for first in range(0, len(arcs.sources), _ARCS_AT_ONCE):
        sources, targets = (ends[first : first + _ARCS_AT_ONCE] for ends in (arcs.sources, arcs.targets))
        np.add.at(sums.out_checksum, sources, mixed[targets])
        np.add.at(sums.in_checksum, targets, mixed[sources])
    return sums
