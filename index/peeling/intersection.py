"""Find the triangles of an edge that has no list, by intersecting the sorted neighbours of its ends.

Two lists of like length are merged, but a hub's list is searched by bisection.
"""

import numpy as np

from condtruss.runtime.arrays import Bytes, Int64s, UInt32s
from condtruss.runtime.compiler import step
from condtruss.runtime.intrinsics import at

UNLISTED = 32  # the shift of an edge whose triangles are found on the fly


@step
def intersect(
    starts: UInt32s, neighbours: UInt32s, directions: Bytes, high: int, low: int, intact: Int64s
) -> int:
    """Put the edge's triangles that still have their other two edges in `intact`, and count them."""
    high_start, high_end = np.int64(starts[high]), np.int64(starts[high + 1])
    low_start, low_end = np.int64(starts[low]), np.int64(starts[low + 1])
    search = high_end - high_start > 8 * (low_end - low_start)
    from_high, from_low, count = high_start, low_start, 0
    while from_high < high_end and from_low < low_end:
        wanted = neighbours[at(from_low)]
        if search:
            if not directions[at(from_low)]:
                from_low += 1
                continue
            span = high_end - from_high
            while span > 1:
                half = span >> 1
                from_high += half * (neighbours[at(from_high + half - 1)] < wanted)
                span -= half
        met = neighbours[at(from_high)]
        intact[at(count)] = ((from_high - high_start) << UNLISTED) + from_low - low_start
        count += (met == wanted) & (directions[at(from_high)] * directions[at(from_low)] != 0)
        from_high += met <= wanted
        from_low += met >= wanted
    return count
