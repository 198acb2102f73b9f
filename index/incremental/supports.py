"""Count cycle and flow supports within a set of half-edges, for both deletions and insertions.

The set is given as a trussness per half-edge and a flow level kf: it holds the half-edges higher than kf. A
half-edge is marginal if its trussness is kf + 1, so that lowering it by one takes it out. Only marginal
half-edges are ever counted or lowered.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.incremental.region import Region
from condtruss.runtime.arrays import Bytes, Int16s, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, step

_CYCLE, _FLOW = 1, 2


class SupportCounts(NamedTuple):
    """The scratch arrays of a peel."""

    stamps: Int32s  # per half-edge: the level at which it was last counted
    spare: Int32s  # per counted half-edge: its cycle and flow support beyond what that level asks for
    queue: Int64s  # half-edges that are short of support, waiting to be taken out
    dependants: Int64s  # the answer of `find_dependants`: half-edges,
    losses: Bytes  # and which supports each of them loses


def supports_for(region: Region) -> SupportCounts:
    """Allocate the scratch arrays for peeling in this region."""
    half_edges, most_dependants = len(region.moved), 4 * len(region.graph.marks)
    return SupportCounts(
        stamps=np.zeros(half_edges, np.int32),
        spare=np.empty((half_edges, 2), np.int32),
        queue=np.empty(half_edges, np.int64),
        dependants=np.empty(most_dependants, np.int64),
        losses=np.empty(most_dependants, np.uint8),
    )


def _gained(uw: int, wu: int, vw: int, wv: int) -> int:
    """Return the supports of u→v that w counts for, given which of its four arcs are there."""
    return _CYCLE * (vw & wu) | _FLOW * (uw & wv | uw & vw | wu & wv)


def _lost(vu: int, uw: int, wu: int, vw: int, wv: int) -> int:
    """Return the supports that each of w's four arcs loses along with u→v, two bits apiece."""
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
    supports: SupportCounts, half_edge: int, triangles: UInt32s, trussness: Int16s, kc: int, kf: int
) -> bool:
    """Count a half-edge's supports in the set, and say whether it lacks what the level asks for."""
    direction = half_edge & 1
    cycles = flows = 0
    for triangle in range(len(triangles)):
        uw, vw = triangles[triangle, direction], triangles[triangle, 1 - direction]
        a, b, c, d = trussness[uw], trussness[uw ^ 1], trussness[vw], trussness[vw ^ 1]
        gained = _GAINED[(a > kf) | (b > kf) << 1 | (c > kf) << 2 | (d > kf) << 3]
        cycles += gained & _CYCLE
        flows += gained >> 1
    supports.stamps[half_edge] = stamp_of(kc, kf)
    supports.spare[half_edge, 0], supports.spare[half_edge, 1] = cycles - kc, flows - kf
    return bool(cycles < kc or flows < kf)


@step
def find_dependants(
    supports: SupportCounts,
    half_edge: int,
    reverse_stays: bool,
    triangles: UInt32s,
    trussness: Int16s,
    kc: int,
    kf: int,
) -> int:
    """List the marginal half-edges that would lose support at this level if this half-edge went."""
    direction, lost = half_edge & 1, _LOST[int(reverse_stays)]
    useful = (_CYCLE * (kc > 0) | _FLOW * (kf > 0)) * 0b01010101
    found = 0
    for triangle in range(len(triangles)):
        uw, vw = triangles[triangle, direction], triangles[triangle, 1 - direction]
        a, b, c, d = trussness[uw], trussness[uw ^ 1], trussness[vw], trussness[vw ^ 1]
        marginal = (a == kf + 1) | (b == kf + 1) << 2 | (c == kf + 1) << 4 | (d == kf + 1) << 6
        if marginal:
            losses = lost[(a > kf) | (b > kf) << 1 | (c > kf) << 2 | (d > kf) << 3] & useful & marginal * 3
            for dependant in (np.int64(uw), uw ^ 1, np.int64(vw), vw ^ 1):
                supports.dependants[found], supports.losses[found] = dependant, losses & 3
                found += losses & 3 != 0
                losses >>= 2
    return found


@step
def loss_makes_short(spare: Int32s, half_edge: int, lost: int) -> bool:
    """Take a triangle from a counted half-edge, and say whether it had enough until now."""
    had_enough = min(spare[half_edge, 0], spare[half_edge, 1]) >= 0
    spare[half_edge, 0] -= lost & _CYCLE
    spare[half_edge, 1] -= lost >> 1
    return bool(had_enough and min(spare[half_edge, 0], spare[half_edge, 1]) < 0)
