"""A truss that loses vertices. Supports are counted once and then kept up to date.

What a vertex w adds to the supports of u→v depends only on the arcs left on the edges u-w and v-w, so
counting and uncounting are look-ups in one table. Both supports share an integer and change in one step.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.queries.search.adjacency import NO_ARC, Adjacency, adjacency_of
from condtruss.runtime.arrays import Bytes, Flags, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, kernel

ALONG, AGAINST = 1, 2
_CYCLE_SHIFT = 32
_FLOW_MASK = (1 << _CYCLE_SHIFT) - 1
_UNMARKED = 2**32 - 1  # beyond the half-edges of 2³¹ - 1 arcs
# A list this many times longer than the other is bisected rather than walked.
_BISECT_RATIO = 16


def _support_from(u_to_w: int, v_to_w: int) -> int:
    """Return what w adds to the packed supports of u→v, given the direction bits from u and from v to w."""
    uw, wu, vw, wv = u_to_w & ALONG, u_to_w & AGAINST, v_to_w & ALONG, v_to_w & AGAINST
    return bool(vw and wu) << _CYCLE_SHIFT | bool((uw and wv) or (uw and vw) or (wu and wv))


_SUPPORT = np.array([[_support_from(first, second) for second in range(4)] for first in range(4)], np.int64)


class Truss(NamedTuple):
    """The arcs of an Adjacency that are left."""

    kc: int
    kf: int
    directions: Bytes  # by half-edge: ALONG if its arc is left, plus AGAINST if the reverse is
    supports: Int64s  # by half-edge

    def copy(self) -> "Truss":
        return Truss(self.kc, self.kf, self.directions.copy(), self.supports.copy())


def all_directions(adjacency: Adjacency) -> Bytes:
    """Return the direction bits of every half-edge before any arc is removed."""
    is_arc = (adjacency.positions != NO_ARC).view(np.uint8)
    directions: Bytes = is_arc.copy()
    directions[0::2] += is_arc[1::2] * AGAINST
    directions[1::2] += is_arc[0::2] * AGAINST
    return directions


def largest_truss(adjacency: Adjacency, kc: int, kf: int) -> Truss:
    """Count every arc's supports, and peel to the largest (kc, kf)-truss."""
    truss = _uncounted(adjacency, kc, kf)
    if kc or kf:
        _count_supports(adjacency, truss, _no_marks(adjacency))
        _peel(adjacency, truss, np.empty((len(truss.directions), 2), np.uint32))
    return truss


def drop_vertices(adjacency: Adjacency, truss: Truss, leaving: Flags) -> None:
    """Shrink the truss, in place, to the largest one without the flagged ranks."""
    _detach(adjacency, truss, leaving, _no_marks(adjacency))
    if truss.kc or truss.kf:
        _peel(adjacency, truss, np.empty((len(truss.directions), 2), np.uint32))


def flow_supports(adjacency: Adjacency) -> Int64s:
    """Count the flow support of each arc, by its position."""
    truss = _uncounted(adjacency, 0, 0)
    _count_supports(adjacency, truss, _no_marks(adjacency))
    is_arc = adjacency.positions != NO_ARC
    supports = np.empty(np.count_nonzero(is_arc), np.int64)
    supports[adjacency.positions[is_arc]] = truss.supports[is_arc] & _FLOW_MASK
    return supports


def trussness(arcs: Arcs, kc: int, kf: int) -> Int64s:
    """Find the highest kf that each arc of a (kc, kf)-truss reaches at that kc, within the truss."""
    count, sources, targets = arcs
    highest, left = np.empty(len(sources), np.int64), np.arange(len(sources))
    while len(left):
        highest[left] = kf
        kf += 1
        adjacency = adjacency_of(Arcs(count, sources[left], targets[left]))
        staying = (largest_truss(adjacency, kc, kf).directions & ALONG).astype(np.bool_)
        left = left[np.sort(adjacency.positions[staying])]
    return highest


def _no_marks(adjacency: Adjacency) -> UInt32s:
    return np.full(len(adjacency.ranks), _UNMARKED, np.uint32)


def _uncounted(adjacency: Adjacency, kc: int, kf: int) -> Truss:
    return Truss(int(kc), int(kf), all_directions(adjacency), np.zeros(len(adjacency.positions), np.int64))


@inlined
def _is_below(support: int, kc: int, kf: int) -> bool:
    """Tell whether either of the two packed supports is under the level."""
    return (support >> _CYCLE_SHIFT < kc) | (support & _FLOW_MASK < kf)


@kernel
def _count_supports(adjacency: Adjacency, truss: Truss, marks: UInt32s) -> None:
    """Count the supports of every half-edge, meeting each triangle u < v < w once."""
    _, starts, uppers, neighbours, half_edges, _ = adjacency
    _, _, directions, supports = truss
    for u in range(len(uppers)):
        for offset in range(uppers[u], starts[u + 1]):
            marks[neighbours[offset]] = half_edges[offset]
        for offset in range(uppers[u], starts[u + 1]):
            v, uv = neighbours[offset], half_edges[offset]
            u_v, v_u = directions[uv], directions[uv ^ 1]
            along = against = 0
            for onward in range(np.uint64(uppers[v]), np.uint64(starts[v + 1])):
                mark = marks[np.uint32(neighbours[onward])]
                if mark != _UNMARKED:
                    uw, vw = mark, half_edges[onward]
                    wu, wv = np.uint32(uw ^ 1), np.uint32(vw ^ 1)
                    u_w, w_u, v_w, w_v = directions[uw], directions[wu], directions[vw], directions[wv]
                    along += _SUPPORT[u_w, v_w]
                    against += _SUPPORT[v_w, u_w]
                    supports[uw] += _SUPPORT[u_v, w_v]
                    supports[wu] += _SUPPORT[w_v, u_v]
                    supports[vw] += _SUPPORT[v_u, w_u]
                    supports[wv] += _SUPPORT[w_u, v_u]
            supports[uv] += along
            supports[uv ^ 1] += against
        for offset in range(uppers[u], starts[u + 1]):
            marks[neighbours[offset]] = _UNMARKED


@kernel
def _detach(adjacency: Adjacency, truss: Truss, leaving: Flags, marks: UInt32s) -> None:
    """Remove the edges of each leaving w, and uncount w for the edges u-v whose ends both stay."""
    _, starts, uppers, neighbours, half_edges, _ = adjacency
    _, _, directions, supports = truss
    counted = truss.kc > 0 or truss.kf > 0
    for w in range(len(uppers)):
        if not leaving[w]:
            continue
        # Downwards, so that the neighbours above u are marked by the time u is reached.
        for offset in range(starts[w + 1] - 1, starts[w] - 1, -1):
            u, uw = neighbours[offset], half_edges[offset] ^ 1
            u_w = directions[uw]
            directions[uw] = directions[uw ^ 1] = 0
            if counted and u_w and not leaving[u]:
                marks[u] = u_w
                for onward in range(np.uint64(uppers[u]), np.uint64(starts[u + 1])):
                    v_w = marks[np.uint32(neighbours[onward])]
                    if v_w != _UNMARKED:
                        supports[half_edges[onward]] -= _SUPPORT[u_w, v_w]
                        supports[half_edges[onward] ^ 1] -= _SUPPORT[v_w, u_w]
        for offset in range(starts[w], starts[w + 1]):
            marks[neighbours[offset]] = _UNMARKED


@kernel
def _peel(adjacency: Adjacency, truss: Truss, pending: UInt32s) -> None:
    """Remove all arcs below the level. `pending` stacks (rank, offset), at most once for each arc."""
    _, starts, uppers, neighbours, half_edges, _ = adjacency
    kc, kf, directions, supports = truss
    count = 0
    for u in range(len(uppers)):
        for offset in range(starts[u], starts[u + 1]):
            if directions[half_edges[offset]] & ALONG and _is_below(supports[half_edges[offset]], kc, kf):
                pending[count, 0], pending[count, 1] = u, offset
                count += 1

    while count:
        count -= 1
        u, v, uv = pending[count, 0], neighbours[pending[count, 1]], half_edges[pending[count, 1]]
        if u > v:
            u, v, uv = v, u, uv ^ 1
        u_v, v_u = directions[uv], directions[uv ^ 1]
        for half_edge in (uv, uv ^ 1):
            if _is_below(supports[half_edge], kc, kf):
                directions[half_edge] &= AGAINST
                directions[half_edge ^ 1] &= ALONG
        if directions[uv] == u_v:
            continue

        from_v, stop = starts[v], starts[v + 1]
        is_skewed = stop - from_v > _BISECT_RATIO * (starts[u + 1] - starts[u])
        for from_u in range(starts[u], starts[u + 1]):
            if not directions[half_edges[from_u]]:
                continue
            w = neighbours[from_u]
            if is_skewed:
                from_v = _bisect(neighbours, from_v, stop, w)
            while from_v < stop and neighbours[from_v] < w:
                from_v += 1
            if from_v == stop:
                break
            if neighbours[from_v] != w or not directions[half_edges[from_v]]:
                continue
            for end, offset, before, after, w_other in (
                (u, from_u, u_v, directions[uv], directions[half_edges[from_v] ^ 1]),
                (v, from_v, v_u, directions[uv ^ 1], directions[half_edges[from_u] ^ 1]),
            ):
                for half_edge, loss in (
                    (half_edges[offset] ^ 0, _SUPPORT[before, w_other] - _SUPPORT[after, w_other]),
                    (half_edges[offset] ^ 1, _SUPPORT[w_other, before] - _SUPPORT[w_other, after]),
                ):
                    support = supports[half_edge]
                    supports[half_edge] = support - loss
                    if (
                        _is_below(support - loss, kc, kf) > _is_below(support, kc, kf)
                        and directions[half_edge] & ALONG
                    ):
                        pending[count, 0], pending[count, 1] = end, offset
                        count += 1


@inlined
def _bisect(values: Int32s, start: int, stop: int, wanted: int) -> int:
    """Find the first place from start to stop with a value of at least `wanted`."""
    while start < stop:
        middle = (start + stop) >> 1
        if values[middle] < wanted:
            start = middle + 1
        else:
            stop = middle
    return start
