"""Supernodes and superedges, in one sweep over the levels from the top.

At a level d, the supernodes at or above d fall into *parts*, which the superedges valid at d connect.
A vertex belongs to the part of its *top*: the supernode with the highest kf that it has entered.
The points at d join parts and fresh vertices into components. Each such component becomes a
supernode, with one superedge to every part in it.

A component can also grow at a level where it has no points: a vertex that enters both (2, 9) and
(5, 3) joins them at (2, 3). Such a pair waits for that level, and gets a superedge if it is still apart.
Either way the lower of a superedge's two ends is the level at which it was needed.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.summary.level_order import Points
from condtruss.runtime.arrays import Int16s, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, step, uncounted_kernel

NONE = -1


class Supernodes(NamedTuple):
    """Numbered in the order of their levels. The anchor is the lowest vertex of the component."""

    kc: Int16s
    kf: Int16s
    anchor: Int32s


class Pairs(NamedTuple):
    """A list of pairs that grows: length[0] of them are in use."""

    length: Int64s
    first: Int32s
    second: Int32s


class Summary(NamedTuple):
    supernodes: Supernodes
    superedges: Pairs
    entries: Pairs  # a vertex, and a supernode on its own skyline
    supernode_of_point: UInt32s


class _Chains(NamedTuple):
    """Pairs, chained by the kf at which they start to count."""

    pairs: Pairs
    head: Int32s
    next: Int32s


class _Parts(NamedTuple):
    top: Int32s  # by vertex
    parent: Int32s  # a union-find forest over supernodes
    lowest: Int32s  # by root: the lowest vertex of the part


class _Level(NamedTuple):
    """What one level's points touch. A piece is a fresh vertex or a part, numbered as it is met."""

    rank_of_vertex: Int32s  # the level at which piece_of_vertex was set
    piece_of_vertex: UInt32s
    rank_of_part: Int32s
    piece_of_part: Int32s
    vertex: Int32s  # by piece: the vertex through which it was met
    parent: Int32s  # a union-find forest over pieces
    supernode: Int32s  # by root piece


def summarize(vertex_count: int, points: Points) -> Summary:
    # Upper bounds: memory that is never touched costs nothing.
    most = len(points.rows)

    def numbers(count: int) -> Int32s:
        return np.empty(count, np.int32)

    def chains(count: int) -> _Chains:
        pairs = Pairs(np.zeros(1, np.int64), numbers(count), numbers(count))
        return _Chains(pairs, np.full(points.kf_max + 1, NONE, np.int32), numbers(count))

    superedges, waiting = chains(2 * most), chains(vertex_count)
    summary = Summary(
        Supernodes(np.empty(most, np.int16), np.empty(most, np.int16), numbers(most)),
        superedges.pairs,
        Pairs(np.zeros(1, np.int64), numbers(2 * most), numbers(2 * most)),
        np.empty(most, np.uint32),
    )
    parts = _Parts(np.full(vertex_count, NONE, np.int32), numbers(most), numbers(most))
    level = _Level(
        np.full(vertex_count, NONE, np.int32),
        np.empty(vertex_count, np.uint32),
        numbers(most),
        numbers(most),
        *(numbers(vertex_count) for _ in range(3)),
    )
    count = _sweep(points, summary, parts, level, superedges, waiting)
    kc, kf, anchor = summary.supernodes
    return summary._replace(
        supernodes=Supernodes(kc[:count], kf[:count], anchor[:count]),
        superedges=_trimmed(summary.superedges),
        entries=_trimmed(summary.entries),
    )


def _trimmed(pairs: Pairs) -> Pairs:
    return Pairs(pairs.length, pairs.first[: pairs.length[0]], pairs.second[: pairs.length[0]])


@uncounted_kernel
def _sweep(
    points: Points, summary: Summary, parts: _Parts, level: _Level, superedges: _Chains, waiting: _Chains
) -> int:
    count, levels_per_kc = 0, points.kf_max + 1
    for kc in range(points.kc_max, -1, -1):
        first_rank = (points.kc_max - kc) * levels_per_kc
        if points.starts[first_rank] == points.starts[first_rank + levels_per_kc]:
            continue
        for supernode in range(count):
            parts.parent[supernode], parts.lowest[supernode] = supernode, summary.supernodes.anchor[supernode]
        waiting.pairs.length[0] = 0
        for kf in range(points.kf_max, -1, -1):
            _join_parts(parts, superedges, waiting, kf)
            rank = first_rank + points.kf_max - kf
            if points.starts[rank] < points.starts[rank + 1]:
                pieces = _join_pieces(points, rank, kf, summary, parts, level)
                count = _add_supernodes(count, kc, kf, pieces, summary, parts, level, superedges, waiting)
                owners = summary.supernode_of_point[points.starts[rank] : points.starts[rank + 1]]
                for point in range(len(owners)):
                    owners[point] = level.supernode[owners[point]]
    return count


@step
def _join_parts(parts: _Parts, superedges: _Chains, waiting: _Chains, kf: int) -> None:
    """Follow the superedges that become valid at kf, then add the waiting ones that are needed."""
    pair = superedges.head[kf]
    while pair != NONE:
        _merge(parts, superedges.pairs.first[pair], superedges.pairs.second[pair])
        pair = superedges.next[pair]
    while waiting.head[kf] != NONE:
        pair = waiting.head[kf]
        waiting.head[kf] = waiting.next[pair]
        if _merge(parts, waiting.pairs.first[pair], waiting.pairs.second[pair]):
            _chain(superedges, kf, waiting.pairs.first[pair], waiting.pairs.second[pair])


@step
def _join_pieces(points: Points, rank: int, kf: int, summary: Summary, parts: _Parts, level: _Level) -> int:
    """Unite the pieces along the level's points, leave each point's piece in its place, and count them."""
    rank_of_vertex, piece_of_vertex, rank_of_part, piece_of_part, met_through, parent, made = level
    first, last = points.starts[rank], points.starts[rank + 1]
    rows, piece_of_point = points.rows[first:last], summary.supernode_of_point[first:last]
    tops, part_parent, supernode_kf = parts.top, parts.parent, summary.supernodes.kf
    pieces = 0
    for point in range(len(rows)):
        source, target = rows[point]["source"], rows[point]["target"]
        for vertex in (source, target):
            if rank_of_vertex[vertex] == rank:
                continue
            rank_of_vertex[vertex] = rank
            if tops[vertex] != NONE and supernode_kf[tops[vertex]] >= kf:
                part = _root(part_parent, tops[vertex])
                if rank_of_part[part] == rank:
                    piece_of_vertex[vertex] = piece_of_part[part]
                    continue
                rank_of_part[part], piece_of_part[part] = rank, pieces
            piece_of_vertex[vertex] = pieces
            met_through[pieces], parent[pieces], made[pieces] = vertex, pieces, NONE
            pieces += 1
        one, other = piece_of_vertex[source], piece_of_vertex[target]
        piece_of_point[point] = one
        if parent[one] != parent[other]:
            one, other = _root(parent, one), _root(parent, other)
            parent[max(one, other)] = min(one, other)
    return pieces


@step
def _add_supernodes(
    count: int,
    kc: int,
    kf: int,
    pieces: int,
    summary: Summary,
    parts: _Parts,
    level: _Level,
    superedges: _Chains,
    waiting: _Chains,
) -> int:
    """Make a supernode of each set of pieces: parts get a superedge to it, and fresh vertices enter it."""
    supernodes, first_new = summary.supernodes, count
    for piece in range(pieces):
        vertex, root = level.vertex[piece], _root(level.parent, piece)
        if level.supernode[root] == NONE:
            level.supernode[root] = count
            supernodes.kc[count], supernodes.kf[count] = kc, kf
            parts.parent[count], parts.lowest[count], level.rank_of_part[count] = count, vertex, NONE
            count += 1
        supernode = level.supernode[piece] = level.supernode[root]
        top = parts.top[vertex]
        if top != NONE and supernodes.kf[top] >= kf:
            _merge(parts, supernode, top)
            _chain(superedges, kf, supernode, top)
            continue
        if top != NONE:
            _chain(waiting, supernodes.kf[top], supernode, top)
        parts.top[vertex] = supernode
        part = _root(parts.parent, supernode)
        parts.lowest[part] = min(parts.lowest[part], vertex)
        _append(summary.entries, vertex, supernode)
    for supernode in range(first_new, count):
        supernodes.anchor[supernode] = parts.lowest[_root(parts.parent, supernode)]
    return count


@inlined
def _root(parent: Int32s, member: int) -> int:
    while parent[member] != member:
        parent[member] = parent[parent[member]]
        member = parent[member]
    return member


@inlined
def _merge(parts: _Parts, one: int, other: int) -> bool:
    """Unite two supernodes' parts, and say whether they were apart."""
    one, other = _root(parts.parent, one), _root(parts.parent, other)
    if parts.lowest[other] < parts.lowest[one]:
        one, other = other, one
    parts.parent[other] = one
    return one != other


@inlined
def _append(pairs: Pairs, first: int, second: int) -> None:
    pairs.first[pairs.length[0]], pairs.second[pairs.length[0]] = first, second
    pairs.length[0] += 1


@inlined
def _chain(chains: _Chains, kf: int, first: int, second: int) -> None:
    place = chains.pairs.length[0]
    chains.next[place], chains.head[kf] = chains.head[kf], place
    _append(chains.pairs, first, second)
