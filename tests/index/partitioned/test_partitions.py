import os
import random
import subprocess
import sys
import tempfile
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import condtruss
from benchmarks import datasets
from condtruss.index.arcs import Arcs
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.partitioned import lowering, out_of_core, partitioning
from condtruss.index.partitioned.partition import BYTES_PER_EDGE, BYTES_PER_TRIANGLE
from condtruss.index.partitioned.rounds import decompose_in_partitions
from condtruss.index.partitioned.spill_files import SpillFiles
from condtruss.runtime.errors import CondTrussError, InputError
from condtruss.runtime.memory import size_in_bytes
from condtruss.runtime.threads import Threads
from tests import graphs, naive

SCATTERED = {
    (30 * block + u, 30 * block + v) for block in range(60) for u, v in graphs.clustered(block, 40, 6)
}


class UnreliableExecutor:
    """Takes up to `at_once` tasks before it answers any, and loses partitions by chance."""

    def __init__(self, count, at_once=1, chance=0):
        self.count, self.at_once, self.chance = count, at_once, chance
        self.states, self.random = {}, random.Random(0)

    def sizes(self, least_bytes):
        return 2**30, self.count

    def run(self, tasks, spill_files):
        waiting = []
        for number, state, halo in tasks:
            self.states[number], fallen = lowering.lower(state or self.states[number], halo)
            if self.random.random() < self.chance:
                self.states[number] = fallen = None
            waiting.append((number, fallen))
            if len(waiting) == self.at_once:
                yield waiting.pop(self.random.randrange(self.at_once))
        yield from waiting


def found(pairs, executor):
    arcs = graphs.as_arcs(pairs)
    return graphs.skylines_by_arc(arcs, decompose_in_partitions(arcs, executor, Threads(1)))


def partitions_of(arcs, partition_bytes, count):
    partitions = {}
    with Threads(2) as threads:
        graph = partitioning.order_vertices(arcs, threads)
        partitioning.cut(
            graph, max(partition_bytes, graph.least_bytes), count, threads, partitions.__setitem__
        )
    return partitions.values(), max(partition_bytes, graph.least_bytes)


@given(graphs.digraphs, st.integers(1, 40), st.sampled_from([1, 3, 99]), st.sampled_from([0, 0.3]))
def test_any_number_of_partitions_follows_the_definition(pairs, count, at_once, chance):
    assert found(pairs, UnreliableExecutor(count, at_once, chance)) == naive.skylines(pairs)


@pytest.mark.parametrize("recount_above", [0, 1])
@pytest.mark.parametrize("seed", range(3))
def test_dense_graphs_give_the_same_whether_partitions_recount_or_not(monkeypatch, seed, recount_above):
    monkeypatch.setattr(lowering, "_RECOUNT_ABOVE", recount_above)
    arcs = graphs.as_arcs(graphs.clustered(seed, 60, 120))
    in_partitions = decompose_in_partitions(arcs, UnreliableExecutor(7, at_once=99), Threads(1))
    assert graphs.skylines_by_arc(arcs, in_partitions) == graphs.skylines_by_arc(arcs, decompose(arcs))


def test_a_fall_that_crosses_every_partition():
    # In a tube of triangles each pair has two, except at the open ends. So level (2, 2) unravels from there.
    tube = {
        arc
        for ring in range(0, 200, 4)
        for here, onward in ((0, 1), (1, 2), (2, 3), (3, 0))
        for corner in (ring + onward, ring + 4 + here)
        for arc in graphs.clique([ring + here, corner, ring + 4 + onward])
    }
    assert found(tube, UnreliableExecutor(20)) == {arc: [(1, 1)] for arc in tube}


@given(graphs.digraphs, st.sampled_from([0, 10_000, 2**30]), st.integers(1, 5))
def test_a_partition_holds_the_triangles_of_its_own_edges_and_fits(pairs, partition_bytes, count):
    arcs, edges = sorted(pairs), set(map(frozenset, pairs))
    triples = combinations(sorted(set().union(*edges)), 3)
    triangles = [
        three for triple in triples if (three := set(map(frozenset, combinations(triple, 2)))) <= edges
    ]
    partitions, limit = partitions_of(graphs.as_arcs(pairs), partition_bytes, count)
    all_owned = []
    for partition in partitions:
        held = [frozenset(arcs[arc]) for arc in partition.edges.arcs.reshape(-1, 2).max(axis=1)]
        owned = {edge for edge, is_owned in zip(held, partition.owned, strict=True) if is_owned}
        touched = [triangle for triangle in triangles if triangle & owned]
        assert (set(held), partition.triangle_count) == (set().union(*touched), len(touched))
        assert BYTES_PER_EDGE * len(held) + BYTES_PER_TRIANGLE * len(touched) <= limit
        all_owned += owned
    assert sorted(map(sorted, all_owned)) == sorted(map(sorted, set().union(*triangles)))


def test_clusters_stay_together_however_they_are_numbered():
    names = random.Random(0).sample(range(400), 400)
    cliques = {arc for first in range(0, 400, 10) for arc in graphs.clique(names[first : first + 10])}
    partitions, _ = partitions_of(graphs.as_arcs(cliques), 2**30, 4)
    assert sum(np.count_nonzero(~partition.owned) for partition in partitions) <= 3 * 45


@pytest.mark.parametrize("threads", [1, 3])
def test_a_graph_over_the_budget_waits_on_disk_and_leaves_nothing(monkeypatch, tmp_path, threads):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(out_of_core, "_LEAST_BYTES_PER_THREAD", 1)
    files = []
    monkeypatch.setattr(
        out_of_core,
        "lower",
        lambda *task: files.append([*tmp_path.glob("*/partition-*")]) or lowering.lower(*task),
    )
    arcs = graphs.as_arcs(SCATTERED)
    in_partitions = decompose(arcs, memory=60 * len(SCATTERED), threads=threads)
    assert all(map(np.array_equal, in_partitions, decompose(arcs)))
    assert len(files[0]) > 3
    assert not list(tmp_path.iterdir())


def test_the_partitions_of_a_killed_process_go_and_those_in_use_stay(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    dying = (
        "import os; from condtruss.index.partitioned.spill_files import SpillFiles\n"
        "with SpillFiles() as spill_files: spill_files.put('partition', 0, 'left'); os._exit(0)"
    )
    with SpillFiles() as in_use:
        in_use.put("partition", 0, "kept")
        subprocess.run(
            [sys.executable, "-P", "-c", dying], env=os.environ | {"TMPDIR": str(tmp_path)}, check=True
        )
        assert len(list(tmp_path.glob("*/partition-0"))) == 2
        with SpillFiles():
            assert len(list(tmp_path.glob("*/partition-0"))) == 1
        assert in_use.get("partition", 0) == "kept"


def test_a_temporary_folder_that_cannot_be_used_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(CondTrussError, match=r"missing.*TMPDIR"):
        decompose(graphs.as_arcs(SCATTERED), memory=60 * len(SCATTERED))


def test_a_dense_core_is_refused_with_a_budget_that_suffices():
    arcs = graphs.as_arcs(graphs.clique(range(30)) | {(0, leaf) for leaf in range(30, 3000)})
    with pytest.raises(InputError, match="densest region of the graph needs about") as refusal:
        decompose(arcs, memory=260_000)
    advised = size_in_bytes(str(refusal.value).split("about ")[1].split(" of")[0])
    assert decompose(arcs, memory=int(1.01 * advised)).kc.max() == 28


def test_more_triangles_between_hubs_than_a_level_can_count():
    shared = 40_000
    leaves = np.arange(4, shared + 2)
    spokes = np.column_stack([np.repeat([0, 1], len(leaves)), np.tile(leaves, 2)])
    ends = np.concatenate([sorted(graphs.clique(range(4))), spokes, spokes[:, ::-1]]).astype(np.int32)
    skylines = decompose_in_partitions(
        Arcs(shared + 2, ends[:, 0], ends[:, 1]), UnreliableExecutor(3), Threads(1)
    )
    assert skylines.kc.tolist() == skylines.kf.tolist() == [2] * 12 + [1] * 4 * len(leaves)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Email", "EAT", "Slashdot"])
def test_real_graphs_within_50_bytes_per_arc(data, name):
    expected = datasets.expected(data, name)
    points = condtruss.skylines(
        condtruss.read_edges(data / datasets.FILES[name]), memory=50 * expected["arcs"]
    )
    assert datasets.skylines_digest(points) == expected["skyline_digest"]
