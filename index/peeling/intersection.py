"""The corners of a pair that has no list, found on the fly.

Needs: rows in ascending order. Idea: merge two rows of like length, but search a hub's row by halving.
"""

import numpy as np

from condtruss.index.peeling.triangles import UNLISTED
from condtruss.runtime.arrays import Bytes, Int64s, UInt32s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.intrinsics import at


@kernel
def intersect(starts: UInt32s, heads: UInt32s, ways: Bytes, high: int, low: int, standing: Int64s) -> int:
    """Put the corners whose triangle still stands in `standing`, and return their number."""
    high_row, high_end = np.int64(starts[high]), np.int64(starts[high + 1])
    low_row, low_end = np.int64(starts[low]), np.int64(starts[low + 1])
    search = high_end - high_row > 8 * (low_end - low_row)
    from_high, from_low, count = high_row, low_row, 0
    while from_high < high_end and from_low < low_end:
        wanted = heads[at(from_low)]
        if search:
            if not ways[at(from_low)]:
                from_low += 1
                continue
            span = high_end - from_high
            while span > 1:
                half = span >> 1
                from_high += half * (heads[at(from_high + half - 1)] < wanted)
                span -= half
        met = heads[at(from_high)]
        standing[at(count)] = ((from_high - high_row) << UNLISTED) + from_low - low_row
        count += (met == wanted) & (ways[at(from_high)] * ways[at(from_low)] != 0)
        from_high += met <= wanted
        from_low += met >= wanted
    return count
