"""Arcs arranged for searching: sorted neighbour lists in CSR form, which ignore direction but remember it.

Two vertices joined in either direction form an undirected edge. Edge i has two half-edges, 2i from its lower
end and 2i + 1 back, so `half_edge ^ 1` is the reverse of one. A half-edge may or may not be an arc.

Vertices are known by their rank in order of degree. A vertex then has at most sqrt(2 * arcs) higher
neighbours, so walking only upwards meets every edge once and never pays for a hub's whole list.
"""

from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.runtime.arrays import Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, kernel

NO_ARC = -1


class Adjacency(NamedTuple):
    """Rank v has the offsets starts[v] to starts[v + 1] - 1, by ascending neighbour. Never modified."""

    ranks: Int32s  # by vertex
    starts: Int64s
    uppers: Int64s  # by rank: the first offset that holds a higher neighbour
    neighbours: Int32s  # by offset
    half_edges: UInt32s  # by offset: the half-edge to that neighbour; there can be twice as many as arcs
    positions: Int32s  # by half-edge: its place in the Arcs, or NO_ARC


def adjacency_of(arcs: Arcs) -> Adjacency:
    """Arrange simple arcs, given in any order, in linear time."""
    count = arcs.vertex_count
    degrees = np.bincount(arcs.sources, minlength=count) + np.bincount(arcs.targets, minlength=count)
    vertices = np.arange(count, dtype=np.int32)
    ranks = np.empty_like(vertices)
    ranks[_sorted_by(degrees.astype(np.int32), vertices)] = vertices

    sources, targets = ranks[arcs.sources], ranks[arcs.targets]
    order = _sorted_by(np.maximum(sources, targets), np.arange(len(sources), dtype=np.int32))
    order = _sorted_by(np.minimum(sources, targets), order)
    ends = np.empty(2 * len(order), np.int32)
    positions = np.full(2 * len(order), NO_ARC, np.int32)
    half_edges = _merge_opposite_arcs(sources, targets, order, ends, positions)
    return _from_edges(ranks, ends[:half_edges], positions[:half_edges].copy())


def induced(adjacency: Adjacency, members: Int32s) -> Adjacency:
    """Keep the edges among the ascending ranks `members`, of which the i-th becomes vertex and rank i."""
    room = 2 * int((adjacency.starts[members + 1] - adjacency.uppers[members]).sum())
    ends, positions = np.empty(room, np.int32), np.empty(room, np.int32)
    half_edges = _edges_among(adjacency, members, np.empty_like(adjacency.ranks), ends, positions)
    return _from_edges(np.arange(len(members), dtype=np.int32), ends[:half_edges], positions[:half_edges])


@inlined
def is_member(vertex: int, members: Int32s, count: int, places: Int32s) -> bool:
    """Tell whether the vertex is among the first `count` members, given places[members[i]] == i for those.

    The rest of `places` may hold anything, which spares each search clearing an entry per vertex.
    """
    place = places[vertex]
    return bool(place >= 0 and place < count and members[place] == vertex)


def _sorted_by(keys: Int32s, items: Int32s) -> Int32s:
    """Sort the items, a permutation of the keys' indexes, stably by their keys."""
    sizes = np.bincount(keys)
    ordered = np.empty_like(items)
    _distribute(keys, items, sizes.cumsum() - sizes, ordered)
    return ordered


def _from_edges(ranks: Int32s, ends: Int32s, positions: Int32s) -> Adjacency:
    """Build the lists. `ends` has the rank that each half-edge leaves, by lower and then higher end."""
    starts = np.zeros(len(ranks) + 1, np.int64)
    np.bincount(ends, minlength=len(ranks)).cumsum(out=starts[1:])
    uppers = starts[1:].copy()
    adjacency = Adjacency(
        ranks, starts, uppers, np.empty_like(ends), np.empty(len(ends), np.uint32), positions
    )
    _fill_lists(adjacency, ends, starts[:-1].copy())
    return adjacency


@kernel
def _distribute(keys: Int32s, items: Int32s, free: Int64s, ordered: Int32s) -> None:
    """Move each item to the next free place for its key: the second pass of a counting sort."""
    for item in items:
        ordered[free[keys[item]]] = item
        free[keys[item]] += 1


@kernel
def _merge_opposite_arcs(
    sources: Int32s, targets: Int32s, order: Int32s, ends: Int32s, positions: Int32s
) -> int:
    """Merge opposite arcs, which `order` puts side by side, into edges. Returns the number of half-edges."""
    half_edges = 0
    for arc in order:
        backward = sources[arc] > targets[arc]
        low, high = (targets[arc], sources[arc]) if backward else (sources[arc], targets[arc])
        if half_edges == 0 or ends[half_edges - 2] != low or ends[half_edges - 1] != high:
            ends[half_edges], ends[half_edges + 1] = low, high
            half_edges += 2
        positions[half_edges - 2 + backward] = arc
    return half_edges


@kernel
def _fill_lists(adjacency: Adjacency, ends: Int32s, free: Int64s) -> None:
    """Append each half-edge to the list of the rank it leaves. The order of the edges keeps lists sorted."""
    uppers, neighbours, half_edges = adjacency.uppers, adjacency.neighbours, adjacency.half_edges
    for half_edge in range(len(ends)):
        vertex = ends[half_edge]
        neighbours[free[vertex]] = ends[half_edge ^ 1]
        half_edges[free[vertex]] = half_edge
        free[vertex] += 1
        uppers[vertex] -= 1 - (half_edge & 1)


@kernel
def _edges_among(
    adjacency: Adjacency, members: Int32s, places: Int32s, ends: Int32s, kept_positions: Int32s
) -> int:
    """Copy the edges with both ends among the members. Returns the number of half-edges."""
    _, starts, uppers, neighbours, half_edges, positions = adjacency
    for place in range(len(members)):
        places[members[place]] = place
    kept = 0
    for place in range(len(members)):
        for offset in range(uppers[members[place]], starts[members[place] + 1]):
            if is_member(neighbours[offset], members, len(members), places):
                ends[kept], ends[kept + 1] = place, places[neighbours[offset]]
                kept_positions[kept] = positions[half_edges[offset]]
                kept_positions[kept + 1] = positions[half_edges[offset] + 1]
                kept += 2
    return kept
