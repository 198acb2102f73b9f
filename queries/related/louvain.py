"""Groupings of a weighted graph from fine to coarse, by modularity at ever lower resolutions.

At each resolution whole groups move, as in Louvain's second phase, and then single vertices.
"""

from collections.abc import Iterator

import numpy as np

from condtruss.queries.related.neighbourhood import Floats
from condtruss.queries.related.weighted_graph import Weighted, totals
from condtruss.queries.search.adjacency import Adjacency
from condtruss.runtime.arrays import Int32s
from condtruss.runtime.compiler import kernel

# At resolution r, groups hold at most about 1/r of the graph. So the first are of a few vertices.
_FIRST_SIZE = 8
_LAST_RESOLUTION = 1 / 4
_MOST_PASSES = 20
_NONE = -1


def groupings(graph: Weighted, runs: int) -> Iterator[Int32s]:
    """For each run, a row for each resolution, with each vertex's group.

    The groups depend on the order in which vertices move, so each run takes another order, the same from
    call to call.
    """
    adjacency, count = graph.adjacency, len(graph.adjacency.ranks)
    ties = np.maximum(adjacency.positions[0::2], adjacency.positions[1::2])
    weights = graph.ties.weights[ties][adjacency.darts >> 1]
    strengths = np.empty(count)
    strengths[adjacency.ranks] = totals(graph.ties, count)
    steps = int(np.log2(max(count / _FIRST_SIZE, 2) / _LAST_RESOLUTION))
    singles, random = np.arange(count, dtype=np.int32), np.random.default_rng(0)
    for _ in range(runs):
        # Small vertices tend to move first, or a hub's group would swallow others before they form.
        order = np.argsort(np.diff(adjacency.starts) * random.random(count)).astype(np.int32)
        groups, rows = singles.copy(), []
        for step in range(steps, -1, -1):
            chance = _LAST_RESOLUTION * 2**step / strengths.sum()
            for blocks in (groups.copy(), singles):
                _move(adjacency, weights, strengths, chance, blocks, order, groups)
            rows.append(groups[adjacency.ranks])
        yield np.array(rows)


@kernel
def _move(
    adjacency: Adjacency,
    weights: Floats,
    strengths: Floats,
    chance: float,
    blocks: Int32s,
    order: Int32s,
    groups: Int32s,
) -> None:
    """Move each block of vertices to the group that holds most of its weight beyond what chance would give.

    Chance gives two sets `chance` times the product of their strengths. A block lies within one group, and
    is looked at again only after a neighbour has moved.
    """
    starts, neighbours, count = adjacency.starts, adjacency.neighbours, len(groups)
    firsts, nexts, met = np.empty_like(groups), np.empty_like(groups), np.empty_like(groups)
    of_block, of_group, pulls = np.zeros(count), np.zeros(count), np.zeros(count)
    settled = np.zeros(count, np.bool_)
    firsts.fill(_NONE)
    for vertex in range(count):  # chains the members of each block
        nexts[vertex], firsts[blocks[vertex]] = firsts[blocks[vertex]], vertex
        of_block[blocks[vertex]] += strengths[vertex]
        of_group[groups[vertex]] += strengths[vertex]
    for _ in range(_MOST_PASSES):
        moved = False
        for block in order:
            if settled[block] or firsts[block] == _NONE:
                continue
            settled[block] = True
            vertex, met_count = firsts[block], 0
            while vertex != _NONE:
                for slot in range(np.uint64(starts[vertex]), np.uint64(starts[vertex + 1])):
                    other = np.uint32(neighbours[slot])
                    if blocks[other] != block:
                        group = np.uint32(groups[other])
                        if pulls[group] == 0:
                            met[met_count] = group
                            met_count += 1
                        pulls[group] += weights[slot]
                vertex = nexts[vertex]

            vertex, strength = firsts[block], of_block[block]
            best = groups[vertex]
            of_group[best] -= strength
            # The margin keeps rounding from moving a block to and fro between equal groups.
            best_gain = pulls[best] - chance * strength * of_group[best] + strength * 1e-9
            for candidate in met[:met_count]:
                gain = pulls[candidate] - chance * strength * of_group[candidate]
                pulls[candidate] = 0.0
                if gain > best_gain:
                    best, best_gain = candidate, gain
            of_group[best] += strength

            while vertex != _NONE and groups[vertex] != best:
                groups[vertex], moved = best, True
                for neighbour in neighbours[starts[vertex] : starts[vertex + 1]]:
                    if groups[neighbour] != best and blocks[neighbour] != block:
                        settled[blocks[neighbour]] = False
                vertex = nexts[vertex]
        if not moved:
            return
