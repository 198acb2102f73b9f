"""Find the components of a small graph whose edges count at one level and below, as skyline points do."""

from typing import NamedTuple

import numpy as np

from condtruss.index.summary.supernodes import root_of
from condtruss.runtime.arrays import Flags, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import kernel


class LevelEdges(NamedTuple):
    """Undirected edges between numbered items, each with the highest level at which it counts."""

    first: Int32s
    second: Int32s
    kc: Int32s
    kf: Int32s


def concatenated(*lists: LevelEdges) -> LevelEdges:
    return LevelEdges(*(np.concatenate(column, dtype=np.int32) for column in zip(*lists, strict=True)))


def incident(sources: Int32s, targets: Int32s, flagged: Flags) -> Int64s:
    """Return the positions of the arcs that have a flagged end."""
    found = np.empty(len(sources) + 1, np.int64)
    return found[: _find_incident(sources.view(np.uint32), targets.view(np.uint32), flagged, found)].copy()


def roots_at(edges: LevelEdges, count: int, kc: int, kf: int) -> Int32s:
    """Label each of `count` items with the root of its component at the level."""
    parent = np.arange(count, dtype=np.int32)
    _unite(edges, kc, kf, parent)
    return parent


def bridges(base: LevelEdges, extra: LevelEdges) -> bool:
    """Whether the extra edges connect, at any level, two items that the base has and leaves apart."""
    if not len(extra.kc):
        return False
    edges = concatenated(base, extra)
    order = np.argsort(-edges.kf.astype(np.int16), kind="stable")
    used = np.zeros(max(edges.first.max(), edges.second.max()) + 1, np.bool_)
    used[edges.first] = used[edges.second] = True
    numbers = used.cumsum(dtype=np.int32) - np.int32(1)
    first, second, kc, kf = (column[order] for column in edges)
    edges, count = LevelEdges(numbers[first], numbers[second], kc, kf), int(numbers[-1]) + 1
    is_base = order < len(base.kc)

    def at(kc: int) -> bool:
        parents, flags = np.tile(np.arange(count, dtype=np.int32), (2, 1)), np.zeros((2, count), np.bool_)
        return _bridges_at(edges, is_base, kc, parents[0], parents[1], flags[0], flags[1])

    return any(map(at, range(int(extra.kc.max()) + 1)))


@kernel
def _find_incident(sources: UInt32s, targets: UInt32s, flagged: Flags, found: Int64s) -> int:
    """List those positions in `found`, and return their number."""
    count = 0
    for arc in range(len(sources)):
        if flagged[sources[arc]] or flagged[targets[arc]]:
            found[count] = arc
            count += 1
    return count


@kernel
def _unite(edges: LevelEdges, kc: int, kf: int, parent: Int32s) -> None:
    """Follow the edges that count at the level, and leave each item's root as its parent."""
    for edge in range(len(edges.kc)):
        if edges.kc[edge] >= kc and edges.kf[edge] >= kf:
            parent[root_of(parent, edges.first[edge])] = root_of(parent, edges.second[edge])
    for item in range(len(parent)):
        parent[item] = root_of(parent, item)


@kernel
def _bridges_at(
    edges: LevelEdges, is_base: Flags, kc: int, own: Int32s, whole: Int32s, in_base: Flags, holds_base: Flags
) -> bool:
    """Test `bridges` at one kc: add the edges by descending kf to a forest of the base and to one of all."""
    surplus = 0  # of the base's components over those of the whole that hold any
    for edge in range(len(is_base)):
        if surplus and edges.kf[edge] < edges.kf[edge - 1]:
            return True
        if edges.kc[edge] < kc:
            continue
        first, second = edges.first[edge], edges.second[edge]
        if is_base[edge]:
            for item in (first, second):
                if not in_base[item]:
                    root = root_of(whole, item)
                    surplus += holds_base[root]
                    in_base[item] = holds_base[root] = True
            one, other = root_of(own, first), root_of(own, second)
            own[one] = other
            surplus -= one != other
        one, other = root_of(whole, first), root_of(whole, second)
        if one != other:
            surplus += holds_base[one] and holds_base[other]
            whole[one], holds_base[other] = other, holds_base[one] or holds_base[other]
    return surplus > 0
