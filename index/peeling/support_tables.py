"""The definitions of cycle and flow support, worked out in advance as tables for the kernels.

The *directions* from u to w are two bits: OUT for the arc u→w and IN for w→u.

An edge's supports are one row: cycle and flow support of its first half-edge, then of its second. An arc that
is missing or queued for removal holds about the type's highest value instead, so it never falls under a
level.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Supports: TypeAlias = NDArray[np.signedinteger[Any]]

OUT, IN = 1, 2


def empty_supports(edge_count: int, most_per_edge: int) -> Supports:
    """Allocate supports of the narrowest type in whose lower half every true support lies."""
    return np.empty((edge_count, 4), np.int16 if most_per_edge < 2**14 - 2 else np.int32)


def absent_mark(supports: Supports) -> int:
    """Return what an absent arc's supports are set to. Its later losses leave them above half of this."""
    return int(np.iinfo(supports.dtype).max)


def _reverse(directions: int) -> int:
    return (directions & OUT) << 1 | (directions & IN) >> 1


def _gain(uw: int, vw: int) -> NDArray[np.int64]:
    """Return what the vertex w adds to the cycle and flow support of u→v, and to those of v→u."""

    def arc(uw: int, vw: int) -> tuple[bool, bool]:
        return bool(vw & OUT and uw & IN), bool((uw & OUT and vw) or (uw & IN and vw & IN))

    return np.array(arc(uw, vw) + arc(vw, uw), np.int64)


def _losses() -> NDArray[np.int16]:
    """Work out the table LOSSES."""
    table = np.zeros((4, 4, 4, 4, 2, 2, 4), np.int16)
    for before, after, uw, vw in np.ndindex(4, 4, 4, 4):
        of_uw = _gain(before, _reverse(vw)) - _gain(after, _reverse(vw))
        of_vw = _gain(_reverse(before), _reverse(uw)) - _gain(_reverse(after), _reverse(uw))
        for end, (loss, directions) in enumerate(((of_uw, uw), (of_vw, vw))):
            present = loss * np.repeat([bool(directions & OUT), bool(directions & IN)], 2)
            table[before, after, uw, vw, end] = present, present[[2, 3, 0, 1]]
    return table.reshape(-1, 4)


# GAINS[4 * uw + vw] is, for u→v and for v→u, the gain in cycle support plus 2³² times that in flow support.
GAINS = np.array([_gain(uw, vw) for uw, vw in np.ndindex(4, 4)]).reshape(16, 2, 2) @ np.array([1, 2**32])

# When the directions from u to v go from `before` to `after`, the edge of w and u (end 0) or v (end 1) loses
# LOSSES[256 * before + 64 * after + 16 * uw + 4 * vw + 2 * end + direction], `direction` being that of end→w.
LOSSES = _losses()
