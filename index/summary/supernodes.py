"""Form supernodes and superedges, in one sweep over the levels from the top.

This builds the summarized graph of Ai et al., "An Effective Index for Truss-based Community Search on Large
Directed Graphs", Algorithm 1. We depart from it by adding a superedge only between supernodes that the
superedges valid at that level leave apart, which needs fewer of them.

At a level d, the superedges valid at d connect the supernodes at or above d into components. A vertex belongs
to the component of its `top`: the supernode with the highest kf that it has entered. The points at d join
these components and new vertices, together called pieces. Each set of joined pieces becomes a supernode, with
one superedge to every earlier component in it.

Components can also merge at a level that has no points: a vertex that enters both (2, 9) and (5, 3) joins
them at (2, 3). Such a pair of supernodes waits for that level, and gets a superedge if it is still apart.
Either way the lower of a superedge's two ends is the level at which it was needed.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.summary.level_order import SortedPoints
from condtruss.runtime.arrays import Int16s, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, kernel, step

NONE = -1


class Supernodes(NamedTuple):
    """Each supernode's level and anchor, the lowest vertex of its component, in the order of the levels."""

    kc: Int16s
    kf: Int16s
    anchor: Int32s


class Pairs(NamedTuple):
    """A growing list of pairs of numbers, of which length[0] are in use."""

    length: Int64s
    first: Int32s
    second: Int32s


class Summary(NamedTuple):
    supernodes: Supernodes
    superedges: Pairs
    entries: Pairs  # a vertex, and a supernode on its own skyline
    supernode_of_point: UInt32s


class _Chains(NamedTuple):
    """Pairs of supernodes, in one linked list for each kf at which they start to count."""

    pairs: Pairs
    head: Int32s
    next: Int32s


class _Components(NamedTuple):
    """The connected components of the supernodes at or above the current level."""

    top: Int32s  # by vertex
    parent: Int32s  # a union-find forest over supernodes
    lowest: Int32s  # by root: the lowest vertex of the component


class _Pieces(NamedTuple):
    """What one level's points touch. A piece is a new vertex or a component, numbered as it is met."""

    rank_of_vertex: Int32s  # the level at which piece_of_vertex was set
    piece_of_vertex: UInt32s
    rank_of_component: Int32s
    piece_of_component: Int32s
    vertex: Int32s  # by piece: the vertex through which it was met
    parent: Int32s  # a union-find forest over pieces
    supernode: Int32s  # by root piece


def summarize(vertex_count: int, points: SortedPoints) -> Summary:
    """Form the supernodes and superedges, and find the supernodes that each vertex enters."""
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
    components = _Components(np.full(vertex_count, NONE, np.int32), numbers(most), numbers(most))
    level = _Pieces(
        np.full(vertex_count, NONE, np.int32),
        np.empty(vertex_count, np.uint32),
        numbers(most),
        numbers(most),
        *(numbers(vertex_count) for _ in range(3)),
    )
    count = _sweep(points, summary, components, level, superedges, waiting)
    kc, kf, anchor = summary.supernodes
    return summary._replace(
        supernodes=Supernodes(kc[:count], kf[:count], anchor[:count]),
        superedges=_trimmed(summary.superedges),
        entries=_trimmed(summary.entries),
    )


def _trimmed(pairs: Pairs) -> Pairs:
    return Pairs(pairs.length, pairs.first[: pairs.length[0]], pairs.second[: pairs.length[0]])


@kernel
def _sweep(
    points: SortedPoints,
    summary: Summary,
    components: _Components,
    level: _Pieces,
    superedges: _Chains,
    waiting: _Chains,
) -> int:
    """Visit the levels from the top, filling in the summary. Return the number of supernodes."""
    count, levels_per_kc = 0, points.kf_max + 1
    for kc in range(points.kc_max, -1, -1):
        first_rank = (points.kc_max - kc) * levels_per_kc
        if points.starts[first_rank] == points.starts[first_rank + levels_per_kc]:
            continue
        for supernode in range(count):
            components.parent[supernode], components.lowest[supernode] = (
                supernode,
                summary.supernodes.anchor[supernode],
            )
        waiting.pairs.length[0] = 0
        for kf in range(points.kf_max, -1, -1):
            _join_components(components, superedges, waiting, kf)
            rank = first_rank + points.kf_max - kf
            if points.starts[rank] < points.starts[rank + 1]:
                pieces = _join_pieces(points, rank, kf, summary, components, level)
                count = _add_supernodes(
                    count, kc, kf, pieces, summary, components, level, superedges, waiting
                )
                owners = summary.supernode_of_point[points.starts[rank] : points.starts[rank + 1]]
                for point in range(len(owners)):
                    owners[point] = level.supernode[owners[point]]
    return count


@step
def _join_components(components: _Components, superedges: _Chains, waiting: _Chains, kf: int) -> None:
    """Follow the superedges that become valid at kf, then add the waiting ones that are needed."""
    pair = superedges.head[kf]
    while pair != NONE:
        _merge(components, superedges.pairs.first[pair], superedges.pairs.second[pair])
        pair = superedges.next[pair]
    while waiting.head[kf] != NONE:
        pair = waiting.head[kf]
        waiting.head[kf] = waiting.next[pair]
        if _merge(components, waiting.pairs.first[pair], waiting.pairs.second[pair]):
            _chain(superedges, kf, waiting.pairs.first[pair], waiting.pairs.second[pair])


@step
def _join_pieces(
    points: SortedPoints, rank: int, kf: int, summary: Summary, components: _Components, level: _Pieces
) -> int:
    """Unite the pieces along the level's points, leave each point's piece in its place, and count them."""
    rank_of_vertex, piece_of_vertex, rank_of_component, piece_of_component, met_through, parent, made = level
    first, last = points.starts[rank], points.starts[rank + 1]
    rows, piece_of_point = points.rows[first:last], summary.supernode_of_point[first:last]
    tops, component_parent, supernode_kf = components.top, components.parent, summary.supernodes.kf
    pieces = 0
    for point in range(len(rows)):
        source, target = rows[point]["source"], rows[point]["target"]
        for vertex in (source, target):
            if rank_of_vertex[vertex] == rank:
                continue
            rank_of_vertex[vertex] = rank
            if tops[vertex] != NONE and supernode_kf[tops[vertex]] >= kf:
                component = root_of(component_parent, tops[vertex])
                if rank_of_component[component] == rank:
                    piece_of_vertex[vertex] = piece_of_component[component]
                    continue
                rank_of_component[component], piece_of_component[component] = rank, pieces
            piece_of_vertex[vertex] = pieces
            met_through[pieces], parent[pieces], made[pieces] = vertex, pieces, NONE
            pieces += 1
        one, other = piece_of_vertex[source], piece_of_vertex[target]
        piece_of_point[point] = one
        if parent[one] != parent[other]:
            one, other = root_of(parent, one), root_of(parent, other)
            parent[max(one, other)] = min(one, other)
    return pieces


@step
def _add_supernodes(
    count: int,
    kc: int,
    kf: int,
    pieces: int,
    summary: Summary,
    components: _Components,
    level: _Pieces,
    superedges: _Chains,
    waiting: _Chains,
) -> int:
    """Make a supernode of each set of pieces: components get a superedge to it, and new vertices enter it."""
    supernodes, first_new = summary.supernodes, count
    for piece in range(pieces):
        vertex, root = level.vertex[piece], root_of(level.parent, piece)
        if level.supernode[root] == NONE:
            level.supernode[root] = count
            supernodes.kc[count], supernodes.kf[count] = kc, kf
            components.parent[count], components.lowest[count], level.rank_of_component[count] = (
                count,
                vertex,
                NONE,
            )
            count += 1
        supernode = level.supernode[piece] = level.supernode[root]
        top = components.top[vertex]
        if top != NONE and supernodes.kf[top] >= kf:
            _merge(components, supernode, top)
            _chain(superedges, kf, supernode, top)
            continue
        if top != NONE:
            _chain(waiting, supernodes.kf[top], supernode, top)
        components.top[vertex] = supernode
        component = root_of(components.parent, supernode)
        components.lowest[component] = min(components.lowest[component], vertex)
        _append(summary.entries, vertex, supernode)
    for supernode in range(first_new, count):
        supernodes.anchor[supernode] = components.lowest[root_of(components.parent, supernode)]
    return count


@inlined
def root_of(parent: Int32s, member: int) -> int:
    """Find the root of the member's tree, halving the path to it."""
    while parent[member] != member:
        parent[member] = parent[parent[member]]
        member = parent[member]
    return member


@inlined
def _merge(components: _Components, one: int, other: int) -> bool:
    """Unite two supernodes' components, and say whether they were apart."""
    one, other = root_of(components.parent, one), root_of(components.parent, other)
    if components.lowest[other] < components.lowest[one]:
        one, other = other, one
    components.parent[other] = one
    return one != other


@inlined
def _append(pairs: Pairs, first: int, second: int) -> None:
    """Add a pair to the end of the list."""
    pairs.first[pairs.length[0]], pairs.second[pairs.length[0]] = first, second
    pairs.length[0] += 1


@inlined
def _chain(chains: _Chains, kf: int, first: int, second: int) -> None:
    """Add a pair to the list, and to the chain of those that start to count at kf."""
    place = chains.pairs.length[0]
    chains.next[place], chains.head[kf] = chains.head[kf], place
    _append(chains.pairs, first, second)
