"""Patched rows against rows that are laid out afresh."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from condtruss.index.decomposition.decompose import decompose
from condtruss.index.summary import block_encoding
from condtruss.index.summary.patching import Version, patch
from condtruss.index.summary.tables import lay_out
from tests.graphs import as_arcs, clique

VERTICES = 300


class Index:
    def __init__(self, pairs):
        self.pairs, self.arcs = sorted(pairs), as_arcs(pairs, VERTICES)
        self.skylines = starts, kc, kf = decompose(self.arcs)
        self.points = {
            pair: (kc[first:last].tolist(), kf[first:last].tolist())
            for pair, first, last in zip(self.pairs, starts[:-1], starts[1:], strict=True)
        }
        self.layout, (block_ends, self.entries) = lay_out(self.arcs, self.skylines)
        blocks = self.layout.every_row()["blocks"]
        self.ends = dict(zip(self.layout.blocks.identity.tolist(), block_ends(blocks), strict=True))

    def against(self, other):
        changed = [at for at, pair in enumerate(self.pairs) if self.points[pair] != other.points.get(pair)]
        return Version(self.arcs, self.skylines, np.array(changed, np.int64))

    def read_blocks(self, rows):
        identity, columns = self.layout.blocks
        for row in rows[::-1]:
            yield *(int(columns[name][row]) for name in ("id", "from_kc", "width")), self.ends[identity[row]]

    def patched(self, after):
        return patch(self.layout, self.entries, self.read_blocks, self.against(after), after.against(self))


def table(rows):
    return sorted(zip(rows.identity.tolist(), *(c.tolist() for c in rows.columns.values()), strict=True))


def components(layout, kc, kf):
    ids, kcs, kfs = (column.tolist() for column in layout.supernodes.columns.values())
    summary = nx.Graph(zip(*(end.tolist() for end in layout.superedges.columns.values()), strict=True))
    summary.add_nodes_from(ids)
    high = [id for id, at_kc, at_kf in zip(ids, kcs, kfs, strict=True) if at_kc >= kc and at_kf >= kf]
    return set(map(frozenset, nx.connected_components(summary.subgraph(high))))


def assert_equivalent(before, layout, payloads, fresh):
    for name in ("supernodes", "blocks", "vertices"):
        assert table(getattr(layout, name)) == table(getattr(fresh.layout, name))
    assert all(map(np.array_equal, payloads.entries, fresh.entries))
    created = layout.unshared_rows(before.layout)[0]["blocks"]
    assert payloads.block_ends(created) == [fresh.ends[row] for row in layout.blocks.identity[created]]
    assert len(layout.superedges.identity) == len(fresh.layout.superedges.identity)
    levels = layout.supernodes.columns
    for kc, kf in np.ndindex(levels["kc"].max() + 1, levels["kf"].max() + 1):
        assert components(layout, kc, kf) == components(fresh.layout, kc, kf)


@pytest.mark.parametrize("seed", range(6))
def test_a_patch_gives_the_rows_of_a_fresh_summary(seed, monkeypatch):
    monkeypatch.setattr(block_encoding, "BLOCK_ARCS", 4)
    rng, outcomes = random.Random(seed), Counter()
    names = rng.sample(range(VERTICES), 24)
    groups = [rng.sample(names, rng.randint(2, 8)) for _ in range(7)]
    possible = sorted(set().union(*map(clique, groups)))
    before = Index({pair for pair in possible if rng.random() < 0.3 + seed / 10})
    for _ in range(150):
        after = Index(set(before.pairs) ^ set(rng.sample(possible, rng.choice([1, 1, 2, 3]))))
        if found := before.patched(after):
            assert_equivalent(before, *found, after)
            after.layout = found[0]
        outcomes[bool(found)] += 1
        before = after
    assert min(outcomes[True], outcomes[False]) > 15


RING = {(vertex, (vertex + 1) % 8) for vertex in range(8)}


@pytest.mark.parametrize(
    ("pairs", "toggled", "is_patched"),
    [
        (RING, {(0, 20)}, True),  # a new vertex
        (RING | {(0, 20)}, {(0, 20)}, True),  # a vertex goes
        (RING | {(2, 6)}, {(2, 6)}, True),  # its ends share no neighbour, and stay connected
        (RING | {(0, 20), (20, 21)}, {(0, 20)}, False),  # a split
        (RING | {(20, 21)}, {(0, 20)}, False),  # a join
        ({(1, 2), (2, 3)}, {(0, 1)}, False),  # a lower anchor
        ({(0, 1), (1, 2)}, {(0, 1)}, False),  # the anchor goes
        (RING, {(0, 2)}, False),  # a new supernode
        (RING | {(20, 21)}, {(20, 21)}, False),  # a supernode goes
    ],
)
def test_which_changes_are_patched(pairs, toggled, is_patched):
    before, after = Index(pairs), Index(pairs ^ toggled)
    found = before.patched(after)
    assert bool(found) == is_patched
    if found:
        assert_equivalent(before, *found, after)
