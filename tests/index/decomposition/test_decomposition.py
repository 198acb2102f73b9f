import random
from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import condtruss
from benchmarks import datasets
from condtruss.index.arcs import Arcs
from condtruss.index.decomposition import budget
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.peeling import cascade, cycles, flows, triangles
from condtruss.index.peeling.cycle_levels import peel_levels
from condtruss.index.peeling.cycles import CyclePeel
from condtruss.index.peeling.edges import undirected_edges
from condtruss.runtime import threads as thread_module
from condtruss.runtime.threads import Threads
from tests import graphs, naive


def found(pairs, **options):
    arcs = graphs.as_arcs(pairs)
    return graphs.skylines_by_arc(arcs, decompose(arcs, **options))


def least_memory(arcs):
    return max(1, budget.BYTES_PER_ARC * len(arcs.sources) + budget.BYTES_PER_VERTEX * arcs.vertex_count)


def listing(pairs, list_bytes=2**30):
    return triangles.list_triangles(
        undirected_edges(graphs.as_arcs(pairs), Threads(1)), Threads(1), list_bytes
    )


def levels_of(pairs):
    return peel_levels(CyclePeel(graphs.as_arcs(pairs), Threads(1), 2**30), len(pairs), Threads(1))


def unlisted(pairs, list_bytes=2**30):
    records = listing(pairs, list_bytes).triangles.records
    return int(((records["shift"] == triangles.UNLISTED) & (records["count"] > 0)).sum())


@pytest.mark.parametrize(
    ("pairs", "skyline"),
    [
        (set(), None),
        ({(0, 1)}, [(0, 0)]),
        ({(0, 1), (1, 0)}, [(0, 0)]),
        ({(0, 1), (1, 2), (2, 0)}, [(1, 0)]),
        ({(0, 1), (1, 2), (0, 2)}, [(0, 1)]),
        (graphs.clique(range(3)), [(1, 1)]),
        (graphs.clique(range(300)), [(298, 298)]),
        ({(u, v) for v in range(200) for u in range(v)}, [(0, 198)]),
    ],
)
def test_graphs_whose_arcs_are_all_alike(pairs, skyline):
    assert found(pairs) == dict.fromkeys(pairs, skyline)


@given(graphs.digraphs, st.integers(1, 3))
@settings(max_examples=200)
def test_skylines_follow_the_definition(pairs, threads):
    assert found(pairs, threads=threads) == naive.skylines(pairs)


@given(graphs.digraphs, st.sampled_from([0, 100, 600]))
def test_triangles_found_on_the_fly_give_the_same(pairs, list_bytes):
    assert found(pairs, memory=least_memory(graphs.as_arcs(pairs)) + list_bytes) == naive.skylines(pairs)


@given(graphs.digraphs, st.sampled_from([0, 2]))
def test_the_result_does_not_depend_on_tuning(pairs, relist_below):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cycles, "_RELIST_BELOW", relist_below)  # never, or at every level
        patch.setattr(triangles, "_SCANNED_PER_TASK", 5)
        assert found(pairs, threads=3) == naive.skylines(pairs)


@contextmanager
def sharing_everything():
    """As if the graph were large and threads were always idle."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Threads, "shares", lambda self, work, least: max(1, min(self.count, work // least)))
        patch.setattr(thread_module, "_LEAST_CHUNK", 1)
        patch.setattr(flows, "_LEAST_SHARE", 4)
        yield patch


@given(graphs.digraphs, st.sampled_from([0, 2**20]))
def test_work_that_threads_share_gives_the_same(pairs, list_bytes):
    with sharing_everything():
        arcs = graphs.as_arcs(pairs)
        memory = least_memory(arcs) + 3 * budget.BYTES_PER_ARC_AND_THREAD * len(pairs) + list_bytes
        assert found(pairs, threads=4, memory=memory) == naive.skylines(pairs)


@given(graphs.digraphs)
@pytest.mark.slow
def test_wide_supports_give_the_same(pairs):
    with sharing_everything() as patch:
        patch.setattr(triangles, "empty_supports", lambda count, _: np.empty((count, 4), np.int32))
        assert found(pairs, threads=1) == found(pairs, threads=4) == naive.skylines(pairs)


@given(graphs.digraphs, st.integers(0, 1000))
def test_the_result_follows_the_order_of_the_input(pairs, seed):
    shuffled = random.Random(seed).sample(sorted(pairs), len(pairs))
    ends = 3 * np.array(shuffled, np.int32).reshape(-1, 2)  # leaves vertices without arcs
    ends.flags.writeable = False
    arcs = Arcs(100, ends[:, 0], ends[:, 1])
    wanted = {(3 * u, 3 * v): skyline for (u, v), skyline in naive.skylines(pairs).items()}
    assert graphs.skylines_by_arc(arcs, decompose(arcs)) == wanted


@pytest.mark.parametrize("seed", range(5))
def test_a_hub_is_searched_on_the_fly(seed):
    rng = random.Random(seed)
    pairs = graphs.clustered(seed) | {rng.choice([(u, 200), (200, u)]) for u in [*range(200), *range(30)]}
    assert found(pairs, memory=least_memory(graphs.as_arcs(pairs))) == naive.skylines(pairs)


def test_lists_stay_within_their_budget():
    pairs = graphs.clique(range(10))
    assert (listing(pairs).list_bytes, unlisted(pairs)) == (45 * 8 * 4, 0)
    assert (listing(pairs, 330).list_bytes, unlisted(pairs, 330)) == (10 * 8 * 4, 35)
    assert (listing(pairs, 0).list_bytes, unlisted(pairs, 0)) == (0, 45)


def test_a_settled_component_is_not_peeled_again():
    pairs = graphs.clique(range(4)) | graphs.clique(range(10, 22))
    levels = levels_of(pairs)
    assert [(level.kc, len(level.arcs), len(level.gone)) for level in levels] == [
        (0, 144, 0),
        (3, 0, 12),
        (11, 0, 132),
    ]


def test_trusses_that_are_settled_by_kf_are_not_peeled_again():
    pairs = graphs.clique(range(4)) | graphs.clique(range(3, 9)) | graphs.clique(range(8, 16))
    levels = levels_of(pairs)
    assert [(level.kc, len(level.arcs)) for level in levels] == [(0, 98), (3, 0), (5, 0), (7, 0)]


@given(st.integers(0, 10**6), st.integers(1, 3))
def test_nearly_symmetric_graphs_follow_the_definition(seed, threads):
    rng = random.Random(seed)
    pairs = graphs.clustered(seed, 16, 6)
    pairs = {arc for u, v in sorted(pairs) for arc in ((u, v), (v, u)) if rng.random() < 0.96}
    assert found(pairs, threads=threads) == naive.skylines(pairs)


@given(graphs.digraphs, st.integers(1, 3))
def test_symmetric_graphs_follow_the_definition(pairs, threads):
    pairs = pairs | {(v, u) for u, v in pairs}
    with sharing_everything():
        assert found(pairs, threads=threads) == naive.skylines(pairs)


def test_a_star():
    leaves = np.arange(1, 200_001, dtype=np.int32)
    skylines = decompose(Arcs(200_001, np.zeros_like(leaves), leaves))
    assert (len(skylines.kc), skylines.kc.max(), skylines.kf.max()) == (200_000, 0, 0)


@pytest.mark.parametrize("shared", [16_380, 16_381, 65_535, 65_536, 200_000])
def test_supports_and_lists_between_hubs_do_not_overflow(shared):
    # Each leaf forms a clique of three with the hubs 0 and 1, and the leaves 2 and 3 make one of four.
    leaves = np.arange(4, shared + 2)
    spokes = np.column_stack([np.repeat([0, 1], len(leaves)), np.tile(leaves, 2)])
    one_way = [(0, shared + 2)]  # so that the graph is not symmetric, and every kc is peeled
    ends = np.concatenate([sorted(graphs.clique(range(4))), spokes, spokes[:, ::-1], one_way]).astype(
        np.int32
    )
    skylines = decompose(Arcs(shared + 3, ends[:, 0], ends[:, 1]))
    assert skylines.kc.tolist() == skylines.kf.tolist() == [2] * 12 + [1] * 4 * len(leaves) + [0]


def test_a_removal_with_more_losses_than_a_batch():
    # The arc between the hubs is in no cycle, and in a triangle with every leaf.
    leaves = range(2, 2 * cascade.BATCH, 2)
    pairs = {(0, 1)} | {
        arc for u in leaves for arc in [(0, u), (u, 1), *graphs.clique((u, u + 1, 0)) - {(u, 0)}]
    }
    assert found(pairs) == naive.skylines(pairs)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=() if name in ("Email", "WikiVote", "EAT") else pytest.mark.slow)
        for name in datasets.FILES
    ],
)
def test_real_graphs(data, name):
    points = condtruss.skylines(condtruss.read_edges(data / datasets.FILES[name]), threads=16)
    assert datasets.skylines_digest(points) == datasets.expected(data, name)["skyline_digest"]
