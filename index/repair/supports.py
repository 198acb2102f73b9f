"""Cycle and flow supports within a set of slots, the two steps that both phases peel with.

The set is given as a height per slot and a flow level: it holds the slots higher than kf. A slot is marginal if
its height is kf + 1, so that lowering it by one takes it out. Only marginal slots are ever counted or lowered.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.arrays import Bytes, Int16s, Int32s, Int64s
from condtruss.index.compiler import inlined, kernel

CYCLE, FLOW = 1, 2


class Supports(NamedTuple):
    """Scratch arrays of a peel."""

    stamps: Int32s  # per slot: the level at which it was last counted
    spare: Int32s  # per counted slot: the cycle and the flow support beyond what that level asks for
    doomed: Int32s  # a stack of slots that are short of support and still in the set
    dependants: Int64s  # the answer of `find_dependants`


def supports_for(slots: int, vertex_count: int) -> Supports:
    return Supports(
        stamps=np.zeros(slots, np.int32),
        spare=np.empty((slots, 2), np.int32),
        doomed=np.empty(slots, np.int32),
        dependants=np.empty(4 * vertex_count, np.int64),
    )


def _witnessed(uw: int, wu: int, vw: int, wv: int) -> int:
    """The supports of u→v that w counts for, given which of its four arcs are there."""
    return CYCLE * (vw & wu) | FLOW * (uw & wv | uw & vw | wu & wv)


def _loss_table() -> Bytes:
    """By whether v→u is there and by a wedge's arcs: what each of those loses with u→v, two bits apiece."""
    table = np.zeros((2, 16), np.uint8)
    for vu, arcs in np.ndindex(2, 16):
        uw, wu, vw, wv = present = [arcs >> place & 1 for place in range(4)]
        views = [
            [_witnessed(uv, vu, wv, vw), _witnessed(wv, vw, uv, vu)]
            + [_witnessed(vu, uv, wu, uw), _witnessed(wu, uw, vu, uv)]
            for uv in (0, 1)
        ]
        for place, (after, before) in enumerate(zip(*views, strict=True)):
            table[vu, arcs] |= present[place] * (before & ~after) << 2 * place
    return table


_WITNESSED = np.array(
    [_witnessed(*(arcs >> place & 1 for place in range(4))) for arcs in range(16)], np.uint8
)
_LOSSES = _loss_table()


@inlined
def stamp_of(kc: int, kf: int) -> int:
    """A nonzero name for the level."""
    return (kc << 16) + kf + 1


@kernel
def count_supports(wedges: Int32s, side: int, heights: Int16s, kf: int) -> tuple[int, int]:
    """The cycle and flow support of a slot in the set."""
    cycles = flows = 0
    for wedge in range(len(wedges)):
        uw, vw = wedges[wedge, side], wedges[wedge, 1 - side]
        arcs = (heights[uw] > kf) | (heights[uw ^ 1] > kf) << 1
        arcs |= (heights[vw] > kf) << 2 | (heights[vw ^ 1] > kf) << 3
        cycles += _WITNESSED[arcs] & CYCLE
        flows += _WITNESSED[arcs] >> 1
    return cycles, flows


@kernel
def find_dependants(
    wedges: Int32s, side: int, reverse_stays: bool, heights: Int16s, kf: int, dependants: Int64s
) -> int:
    """List the marginal slots that lose a witness with this slot, as `dependant << 2 | lost supports`."""
    found = 0
    for wedge in range(len(wedges)):
        uw, vw = wedges[wedge, side], wedges[wedge, 1 - side]
        a, b, c, d = heights[uw], heights[uw ^ 1], heights[vw], heights[vw ^ 1]
        losses = _LOSSES[int(reverse_stays), (a > kf) | (b > kf) << 1 | (c > kf) << 2 | (d > kf) << 3]
        losses &= (a == kf + 1) * 3 | (b == kf + 1) * 12 | (c == kf + 1) * 48 | (d == kf + 1) * 192
        if losses:
            for slot in (uw ^ 0, uw ^ 1, vw ^ 0, vw ^ 1):
                dependants[found] = slot << 2 | losses & 3
                found += losses & 3 != 0
                losses >>= 2
    return found


@inlined
def is_short(supports: Supports, slot: int) -> bool:
    return bool(supports.spare[slot, 0] | supports.spare[slot, 1] < 0)


@inlined
def loses(supports: Supports, slot: int, lost: int) -> bool:
    """Take a witness from a counted slot, and say whether that is what makes it short."""
    was_short = is_short(supports, slot)
    supports.spare[slot, 0] -= lost & CYCLE
    supports.spare[slot, 1] -= lost >> 1 & 1
    return is_short(supports, slot) and not was_short
