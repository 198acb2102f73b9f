"""Every arc's skyline: one peel by flow support for each cycle level."""

from typing import Any

import numpy as np

from condtruss.database.errors import InputError
from condtruss.index.arrays import Arcs, Flags, Int32s, Int64s, Skylines
from condtruss.index.compiler import kernel


def check_fits(arc_count: int, vertex_count: int, memory: int | None = None) -> None:
    """Refuse a graph whose arrays alone would pass the budget."""
    needed = 100 * arc_count + 50 * vertex_count
    if memory is not None and needed > memory:
        raise InputError(f"The graph needs about {needed:,} bytes: raise memory= (--memory).")


def decompose(
    arcs: Arcs, *, threads: int | None = None, memory: int | None = None, scheduler: Any = None
) -> Skylines:
    """The skylines of a simple graph, in the order of its arcs."""
    check_fits(len(arcs.sources), arcs.vertex_count, memory)
    sources, targets = arcs.sources.astype(np.int64), arcs.targets.astype(np.int64)
    both = np.concatenate([sources << 32 | targets, targets << 32 | sources])
    links, places = np.unique(both, return_inverse=True)
    slots = places[: len(sources)]
    reverse = np.searchsorted(links, (links & 0xFFFFFFFF) << 32 | links >> 32)
    starts = np.searchsorted(links >> 32, np.arange(arcs.vertex_count + 1))
    heads = links.astype(np.int32)
    alive = np.zeros(len(links), np.bool_)
    alive[slots] = True
    cycles, flows = np.zeros((2, len(links)), np.int32)
    _count(starts, heads, reverse, alive, cycles, flows)
    found = [(np.zeros(0, np.int64), np.zeros(0, np.int16), np.zeros(0, np.int16))]
    previous = np.full(len(links), -1, np.int32)
    kc = 0
    while True:
        highest = np.full(len(links), -1, np.int32)
        _peel(starts, heads, reverse, alive, cycles, flows, kc, 0, highest)
        left, left_cycles, left_flows, kf = alive.copy(), cycles.copy(), flows.copy(), 0
        while left.any():
            kf += 1
            _peel(starts, heads, reverse, left, left_cycles, left_flows, kc, kf, highest)
        ended = np.flatnonzero((highest < previous)[slots])
        found.append((ended, np.full(len(ended), kc - 1, np.int16), previous[slots[ended]].astype(np.int16)))
        if not alive.any():
            break
        previous, kc = highest, kc + 1
    owners, kcs, kfs = (np.concatenate(column) for column in zip(*found, strict=True))
    order = np.argsort(owners, kind="stable")
    return Skylines(np.searchsorted(owners[order], np.arange(len(sources) + 1)), kcs[order], kfs[order])


@kernel
def _corners(starts: Int64s, heads: Int32s, u: int, v: int) -> list[tuple[int, int]]:
    found = []
    uw, vw = starts[u], starts[v]
    while uw < starts[u + 1] and vw < starts[v + 1]:
        if heads[uw] == heads[vw]:
            found.append((uw, vw))
        if heads[uw] < heads[vw]:
            uw += 1
        else:
            vw += 1
    return found


@kernel
def _add(
    reverse: Int64s, alive: Flags, cycles: Int32s, flows: Int32s, uv: int, uw: int, vw: int, sign: int
) -> None:
    cycles[uv] += sign * (alive[vw] and alive[reverse[uw]])
    flows[uv] += sign * (
        (alive[uw] and (alive[vw] or alive[reverse[vw]])) or (alive[reverse[uw]] and alive[reverse[vw]])
    )


@kernel
def _count(
    starts: Int64s, heads: Int32s, reverse: Int64s, alive: Flags, cycles: Int32s, flows: Int32s
) -> None:
    for uv in range(len(heads)):
        for uw, vw in _corners(starts, heads, heads[reverse[uv]], heads[uv]):
            _add(reverse, alive, cycles, flows, uv, uw, vw, 1)


@kernel
def _peel(
    starts: Int64s,
    heads: Int32s,
    reverse: Int64s,
    alive: Flags,
    cycles: Int32s,
    flows: Int32s,
    kc: int,
    kf: int,
    highest: Int32s,
) -> None:
    stack = [a for a in range(len(heads)) if alive[a] and (cycles[a] < kc or flows[a] < kf)]
    while stack:
        uv = stack.pop()
        if not alive[uv]:
            continue
        vu = reverse[uv]
        for uw, vw in _corners(starts, heads, heads[vu], heads[uv]):
            wu, wv = reverse[uw], reverse[vw]
            for sign in (-1, 1):
                alive[uv] = sign < 0
                for arc, first, second in ((uw, uv, wv), (wu, wv, uv), (vw, vu, wu), (wv, wu, vu)):
                    _add(reverse, alive, cycles, flows, arc, first, second, sign)
            for arc in (uw, wu, vw, wv):
                if alive[arc] and (cycles[arc] < kc or flows[arc] < kf):
                    stack.append(arc)
        alive[uv] = False
        highest[uv] = kf - 1
