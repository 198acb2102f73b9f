"""Cycle and flow supports within a set of darts: the two scans of corners that both phases peel with.

The set is given as a height per dart and a flow level kf: it holds the darts higher than kf. A dart is
marginal if its height is kf + 1, so that lowering it by one takes it out. Only marginal darts are ever
counted or lowered.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.incremental.region import Region
from condtruss.runtime.arrays import Bytes, Int16s, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, step

_CYCLE, _FLOW = 1, 2


class SupportCounts(NamedTuple):
    """The scratch arrays of a peel."""

    stamps: Int32s  # per dart: the level at which it was last counted
    spare: Int32s  # per counted dart: its cycle and flow support beyond what that level asks for
    doomed: Int64s  # darts that are short of support, waiting to be taken out
    dependants: Int64s  # the answer of `find_dependants`: darts,
    losses: Bytes  # and which supports each of them loses


def supports_for(region: Region) -> SupportCounts:
    darts, most_dependants = len(region.moved), 4 * len(region.graph.marks)
    return SupportCounts(
        stamps=np.zeros(darts, np.int32),
        spare=np.empty((darts, 2), np.int32),
        doomed=np.empty(darts, np.int64),
        dependants=np.empty(most_dependants, np.int64),
        losses=np.empty(most_dependants, np.uint8),
    )


def _gained(uw: int, wu: int, vw: int, wv: int) -> int:
    """The supports of u→v that w counts for, given which of its four arcs are there."""
    return _CYCLE * (vw & wu) | _FLOW * (uw & wv | uw & vw | wu & wv)


def _lost(vu: int, uw: int, wu: int, vw: int, wv: int) -> int:
    """The supports that each of w's four arcs loses along with u→v, two bits apiece."""
    after, before = (
        uw * _gained(uv, vu, wv, vw)
        | wu * _gained(wv, vw, uv, vu) << 2
        | vw * _gained(vu, uv, wu, uw) << 4
        | wv * _gained(wu, uw, vu, uv) << 6
        for uv in (0, 1)
    )
    return before & ~after


# Both tables are indexed by a bit for each of u→w, w→u, v→w and w→v.
_SHAPES = [[shape >> place & 1 for place in range(4)] for shape in range(16)]
_GAINED = np.array([_gained(*shape) for shape in _SHAPES], np.uint8)
_LOST = np.array([[_lost(vu, *shape) for shape in _SHAPES] for vu in (0, 1)], np.uint8)


@inlined
def stamp_of(kc: int, kf: int) -> int:
    """Pack the level into one number that is never zero."""
    return (kc << 16) + kf + 1


@step
def count_is_short(
    supports: SupportCounts, dart: int, corners: UInt32s, heights: Int16s, kc: int, kf: int
) -> bool:
    """Count a dart's supports in the set, and say whether it lacks what the level asks for."""
    direction = dart & 1
    cycles = flows = 0
    for corner in range(len(corners)):
        uw, vw = corners[corner, direction], corners[corner, 1 - direction]
        a, b, c, d = heights[uw], heights[uw ^ 1], heights[vw], heights[vw ^ 1]
        gained = _GAINED[(a > kf) | (b > kf) << 1 | (c > kf) << 2 | (d > kf) << 3]
        cycles += gained & _CYCLE
        flows += gained >> 1
    supports.stamps[dart] = stamp_of(kc, kf)
    supports.spare[dart, 0], supports.spare[dart, 1] = cycles - kc, flows - kf
    return bool(cycles < kc or flows < kf)


@step
def find_dependants(
    supports: SupportCounts,
    dart: int,
    reverse_stays: bool,
    corners: UInt32s,
    heights: Int16s,
    kc: int,
    kf: int,
) -> int:
    """List the marginal darts that would lose a corner of use at this level along with the dart."""
    direction, lost = dart & 1, _LOST[int(reverse_stays)]
    useful = (_CYCLE * (kc > 0) | _FLOW * (kf > 0)) * 0b01010101
    found = 0
    for corner in range(len(corners)):
        uw, vw = corners[corner, direction], corners[corner, 1 - direction]
        a, b, c, d = heights[uw], heights[uw ^ 1], heights[vw], heights[vw ^ 1]
        marginal = (a == kf + 1) | (b == kf + 1) << 2 | (c == kf + 1) << 4 | (d == kf + 1) << 6
        if marginal:
            losses = lost[(a > kf) | (b > kf) << 1 | (c > kf) << 2 | (d > kf) << 3] & useful & marginal * 3
            for dependant in (np.int64(uw), uw ^ 1, np.int64(vw), vw ^ 1):
                supports.dependants[found], supports.losses[found] = dependant, losses & 3
                found += losses & 3 != 0
                losses >>= 2
    return found


@step
def loss_makes_short(spare: Int32s, dart: int, lost: int) -> bool:
    """Take a corner from a counted dart, and say whether it had enough until now."""
    had_enough = min(spare[dart, 0], spare[dart, 1]) >= 0
    spare[dart, 0] -= lost & _CYCLE
    spare[dart, 1] -= lost >> 1
    return bool(had_enough and min(spare[dart, 0], spare[dart, 1]) < 0)
