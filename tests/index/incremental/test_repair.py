import math
import random

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from benchmarks.datasets import FILES
from condtruss.index.arcs import Skylines
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.incremental import region
from condtruss.index.incremental.repair import apply_change, recompute, repair
from tests import naive
from tests.graphs import as_arcs, clique, clustered, digraphs, skylines_by_arc


def as_skylines(by_arc):
    rows = [by_arc[arc] for arc in sorted(by_arc)]
    points = np.array([point for row in rows for point in row], np.int16).reshape(-1, 2)
    return Skylines(np.cumsum([0, *map(len, rows)], dtype=np.int64), points[:, 0].copy(), points[:, 1].copy())


def decomposed(pairs):
    arcs = as_arcs(pairs)
    return skylines_by_arc(arcs, decompose(arcs))


def assert_same(found, expected):
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_array_equal(one, other, strict=True)


class Repairing:
    """A graph that is only ever repaired, and compared with `solve` after every change."""

    def __init__(self, pairs, solve=naive.skylines):
        self.solve, self.by_arc = solve, solve(pairs)
        self.arcs, self.skylines = as_arcs(pairs), as_skylines(self.by_arc)

    def attempt(self, add=(), remove=(), **options):
        return repair(self.arcs, self.skylines, added=as_arcs(add), removed=as_arcs(remove), **options)

    def change(self, add=(), remove=(), **options):
        add, remove = set(add) - self.by_arc.keys(), set(remove) & self.by_arc.keys()
        pairs = self.by_arc.keys() - remove | add
        inputs = (*self.arcs, *self.skylines)
        copies = [np.copy(array) for array in inputs]
        repaired = self.attempt(add, remove, **options)
        assert_same(inputs, copies)

        arcs = as_arcs(pairs, max(self.arcs.vertex_count, as_arcs(add).vertex_count))
        by_arc = self.solve(pairs)
        assert_same(repaired.arcs, arcs)
        assert_same(apply_change(self.arcs, added=as_arcs(add), removed=as_arcs(remove)), arcs)
        assert_same(repaired.skylines, as_skylines(by_arc))
        changed = [place for place, arc in enumerate(sorted(pairs)) if by_arc[arc] != self.by_arc.get(arc)]
        assert repaired.changed.tolist() == changed
        afresh = recompute(
            self.arcs,
            self.skylines,
            added=as_arcs(add),
            removed=as_arcs(remove),
            decompose=lambda _: as_skylines(by_arc),
        )
        assert_same(afresh.arcs, arcs)
        assert afresh.changed.tolist() == changed
        self.arcs, self.skylines, self.by_arc = repaired.arcs, repaired.skylines, by_arc
        return changed


def reverses(pairs):
    return {(v, u) for u, v in pairs}


class Changes(RuleBasedStateMachine):
    @initialize(pairs=digraphs)
    def start(self, pairs):
        self.graph, self.last_removed = Repairing(pairs), set()

    def some_arcs(self, draws, most):
        return draws.draw(st.sets(st.sampled_from(sorted(self.graph.by_arc)), min_size=1, max_size=most))

    def change(self, add=(), remove=()):
        self.graph.change(add, remove)
        self.last_removed = set(remove) or self.last_removed

    @rule(pairs=digraphs)
    def add_batch(self, pairs):
        self.change(add=pairs)

    @rule(members=st.sets(st.integers(0, 33), min_size=2, max_size=7))
    def add_clique(self, members):
        self.change(add=clique(members))

    @rule()
    def put_back(self):
        self.change(add=self.last_removed)

    @rule(pairs=st.just(set()) | digraphs)
    def become(self, pairs):
        self.change(add=pairs, remove=self.graph.by_arc.keys() - pairs)

    @precondition(lambda self: self.graph.by_arc)
    @rule(draws=st.data(), both_directions=st.booleans())
    def remove_some(self, draws, both_directions):
        pairs = self.some_arcs(draws, 4)
        self.change(remove=pairs | reverses(pairs) if both_directions else pairs)

    @precondition(lambda self: self.graph.by_arc)
    @rule(draws=st.data(), keep=st.booleans())
    def turn_some(self, draws, keep):
        pairs = self.some_arcs(draws, 6)
        self.change(add=reverses(pairs), remove=() if keep else pairs)

    @precondition(lambda self: self.graph.by_arc)
    @rule(draws=st.data(), keep=st.booleans())
    def copy_vertex(self, draws, keep):
        ((old, _),) = self.some_arcs(draws, 1)
        pairs, new = {arc for arc in self.graph.by_arc if old in arc}, self.graph.arcs.vertex_count
        copies = {(new, v) if u == old else (u, new) for u, v in pairs}
        self.change(add=copies, remove=() if keep else pairs)


TestChanges = Changes.TestCase
TestChanges.settings = settings(max_examples=40, stateful_step_count=10)


@pytest.mark.parametrize("seed", range(8))
def test_single_arcs_come_and_go(seed):
    rng, graph = random.Random(seed), Repairing(clustered(seed, vertices=10, groups=3))
    for _ in range(25):
        arc = tuple(rng.sample(range(10), 2))
        graph.change(add=[arc], remove=[arc])


def test_no_change_changes_nothing():
    assert Repairing(clustered(1)).change() == []
    assert Repairing(set()).change() == []


def test_one_arc_moves_a_whole_clique():
    graph = Repairing(clique(range(7)))
    assert len(graph.change(remove=[(2, 5)])) == 41
    assert len(graph.change(add=[(2, 5)])) == 42


@pytest.mark.parametrize("lost", [[(3, 4)], [(3, 4), (4, 3)], [(0, 1), (2, 3), (3, 2), (5, 9)]])
@pytest.mark.parametrize("onlookers", [0, 5])
def test_a_large_clique_is_not_peeled_at_every_level(lost, onlookers):
    fans = {(100 + fan, member) for fan in range(onlookers) for member in range(10 + 9 * fan)}
    graph = Repairing(clique(range(60)) | fans, decomposed)
    graph.change(remove=lost)
    graph.change(add=lost)


def test_a_clique_outgrows_every_old_cycle_level():
    graph = Repairing({(0, 1)}, decomposed)
    graph.change(add=clique(range(24)), effort=math.inf)
    assert graph.by_arc[0, 1] == [(22, 22)]


def test_one_arc_moves_a_whole_torus():
    """Every arc of a triangulated torus has two witnesses, so a hole anywhere unravels all of it."""
    rows, columns = 5, 150
    torus = {
        (row * columns + column, (row + down) % rows * columns + (column + right) % columns)
        for row in range(rows)
        for column in range(columns)
        for down, right in ((0, 1), (1, 0), (1, 1))
    }
    graph = Repairing(torus, decomposed)
    assert len(graph.change(remove=[(0, 1)])) == len(torus) - 1
    assert len(graph.change(add=[(0, 1)])) == len(torus)


def test_hubs_are_intersected_with_small_vertices():
    spokes = {(hub, leaf) for hub in (0, 1) for leaf in range(2, 400)}
    graph = Repairing(spokes | clique([0, 5, 6, 399]), decomposed)
    graph.change(add=[(0, 1), (7, 8), (400, 0), (400, 399)])
    graph.change(remove=[(0, 1), (6, 0)])


def test_triangles_are_listed_again_once_their_array_fills_up(monkeypatch):
    monkeypatch.setattr(region, "_TRIANGLES_PER_ARC", 1)
    graph = Repairing(clique(range(12)) | clustered(3), decomposed)
    graph.change(remove=[(0, 1), (4, 2)])
    graph.change(add=[(0, 1), (4, 2)])


def test_any_effort_gives_the_right_answer_or_none():
    pairs = clustered(5, vertices=20, groups=8)
    add, remove = clique(range(5, 11)) - pairs, sorted(pairs)[::9]
    graph, expected = Repairing(pairs), as_skylines(naive.skylines(pairs - set(remove) | add))
    attempts = [graph.attempt(add, remove, effort=effort) for effort in (0, *np.geomspace(1e-4, 1, 300))]
    assert attempts[0] is None
    assert attempts[-1] is not None
    for repaired in filter(None, attempts):
        assert_same(repaired.skylines, expected)


def test_a_change_that_dwarfs_the_graph_is_left_to_a_fresh_decomposition():
    graph = Repairing(clustered(2))
    assert graph.attempt(add=clique(range(30, 130))) is None
    assert graph.attempt(add={(30, leaf) for leaf in range(31, 200_000)}) is None


@pytest.mark.slow
def test_email(data):
    pairs = naive.simple(map(tuple, np.loadtxt(data / FILES["Email"], dtype=int).tolist()))
    rng, graph = random.Random(0), Repairing(pairs, decomposed)
    for size, effort in ((1, 1), (30, 1), (1500, math.inf)):
        sample = rng.sample(sorted(graph.by_arc), 2 * size)
        graph.change(add=reverses(sample[size:]), remove=sample[:size], effort=effort)
        graph.change(add=sample[:size], effort=effort)
    assert graph.attempt(remove=sorted(graph.by_arc)[::2], effort=0.1) is None
