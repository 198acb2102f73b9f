import random
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from condtruss.index.arcs import Arcs
from condtruss.queries.search import global_local
from condtruss.queries.search.adjacency import adjacency_of
from condtruss.queries.search.global_local import search_global, search_local
from tests import naive
from tests.graphs import as_arcs, clique, clustered, digraphs

both_methods = pytest.mark.parametrize("search", [search_global, search_local])


def run(search, pairs, query, *options):
    """The answer in naive.community's shape, from shuffled arcs and with a spare vertex that has none."""
    arcs = as_arcs(pairs, max(naive.vertices(pairs) | set(query)) + 2)
    order = np.random.default_rng(0).permutation(len(pairs))
    arcs = Arcs(arcs.vertex_count, arcs.sources[order], arcs.targets[order])
    adjacency = adjacency_of(arcs)
    before = [array.copy() for array in adjacency]
    found = search(adjacency, np.array(query, np.int32), *options)
    assert all(map(np.array_equal, adjacency, before))
    if found is None:
        return set(), None
    assert (np.diff(found.arcs) > 0).all()
    ends = zip(arcs.sources[found.arcs].tolist(), arcs.targets[found.arcs].tolist(), strict=True)
    return set(ends), found.query_distance


def chain(cliques):
    """Cliques of four, each sharing a vertex with the next."""
    return {arc for i in range(cliques) for arc in clique(range(3 * i, 3 * i + 4))}


def band(length, width):
    """A ring in which each vertex is tied to the next few."""
    return {arc for i in range(length) for arc in clique([(i + j) % length for j in range(width + 1)])}


def stringy(seed):
    """Small groups along a ring, with a few chords, so that distances are long and detours matter."""
    rng = random.Random(seed)
    length = rng.randint(8, 30)
    groups = [[(i + j) % length for j in rng.sample(range(5), rng.randint(2, 4))] for i in range(length)]
    groups += [rng.sample(range(length), 3) for _ in range(rng.randint(0, 2))]
    return {arc for group in groups for arc in sorted(clique(group)) if rng.random() < 0.9}


@st.composite
def searches(draw):
    pairs = draw(digraphs | st.builds(stringy, st.integers(0, 10**6)))
    kc, kf = draw(st.sampled_from(sorted(naive.trusses(pairs)) or [(0, 0)]))
    inside = sorted(naive.vertices(naive.largest_truss(pairs, kc, kf))) or [0]
    return pairs, draw(st.lists(st.sampled_from(inside), min_size=1, max_size=4, unique=True)), kc, kf


@settings(max_examples=300)
@given(searches())
def test_both_methods_match_the_definition(case):
    pairs, query, kc, kf = case
    wanted = naive.community(pairs, query, kc, kf)
    for given_arcs in (naive.largest_truss(pairs, kc, kf), pairs):
        assert run(search_global, given_arcs, query, kc, kf) == wanted
        assert run(search_local, given_arcs, query, kc, kf) == wanted


def diameter(arcs):
    return max(max(naive.hops(arcs, vertex).values()) for vertex in naive.vertices(arcs))


@pytest.mark.parametrize("seed", range(12))
def test_the_diameter_is_at_most_twice_the_least_possible(seed):
    pairs = clustered(seed, vertices=8, groups=2)
    everyone = sorted(naive.vertices(pairs))
    subsets = [set(some) for size in range(2, 9) for some in combinations(everyone, size)]
    for kc, kf in naive.trusses(pairs):
        # On given vertices the largest truss has the least diameter, so vertex sets cover every case.
        trusses = {
            frozenset(naive.largest_truss({arc for arc in pairs if some.issuperset(arc)}, kc, kf))
            for some in subsets
        }
        inside = sorted(naive.vertices(max(trusses, key=len)))
        for query in (inside[:1], [inside[0], inside[-1]]):
            rivals = {frozenset(naive.component(truss, query)) for truss in trusses} - {frozenset()}
            arcs, _ = run(search_local, pairs, query, kc, kf)
            assert bool(arcs) == bool(rivals)
            if rivals:
                assert diameter(arcs) <= 2 * min(map(diameter, rivals))


@both_methods
@pytest.mark.parametrize("query", [[0, 10], [7], [0, 7]])
def test_a_query_outside_one_component_has_no_community(search, query):
    assert run(search, clique(range(4)) | clique(range(10, 14)), query, 2, 2) == (set(), None)


@both_methods
def test_peeling_reaches_a_hub(search):
    spokes = {arc for i in range(1, 200) for arc in clique([0, i, i + 1])}
    core = clique([0, 50, 51, 300])
    assert run(search, spokes | core, [0], 2, 2) == (core, 1)


def test_half_edges_can_be_numbered_for_the_most_arcs_allowed():
    half_edges = adjacency_of(Arcs(2, np.array([0], np.int32), np.array([1], np.int32))).half_edges
    assert np.iinfo(half_edges.dtype).max >= 2 * (2**31 - 1)


@pytest.fixture
def work(monkeypatch):
    """The number of half-edges in the graph of each round of distances."""
    sizes, measure = [], global_local.query_distances

    def counting(adjacency, *rest):
        sizes.append(len(adjacency.half_edges))
        return measure(adjacency, *rest)

    monkeypatch.setattr(global_local, "query_distances", counting)
    return sizes


@both_methods
@pytest.mark.parametrize(
    ("pairs", "query", "level", "arcs", "distance"),
    [
        (chain(2000), [0, 6000], 2, 24000, 2000),
        (chain(2000), [0], 2, 12, 1),
        (chain(2000), [3000, 0, 6000], 2, 24000, 2000),
        (band(3000, 3), [0], 2, 30, 1),
    ],
    ids=["ends", "one end", "middle and ends", "ring"],
)
def test_long_thin_graphs_take_few_rounds(search, work, pairs, query, level, arcs, distance):
    found, reach = run(search, pairs, query, level, level)
    assert (len(found), reach) == (arcs, distance)
    assert len(work) < 50


@both_methods
def test_a_truss_that_stands_only_whole_takes_few_rounds(search, work):
    # In a tube of triangles each pair has exactly two, so losing any vertex unravels all of it.
    length = 1000

    def at(along, around):
        return along % length * 4 + around % 4

    pairs = {
        arc
        for i in range(length)
        for j in range(4)
        for corner in (at(i + 1, j), at(i, j + 1))
        for arc in clique([at(i, j), corner, at(i + 1, j + 1)])
    }
    assert run(search, pairs, [0], 2, 2) == (pairs, length // 2)
    assert len(work) < 50


def test_local_ignores_what_lies_beyond_a_hub_on_the_rim(work):
    beyond = {arc for i in range(4, 3000, 3) for arc in clique([3, i, i + 1, i + 2])}
    assert run(search_local, clique(range(4)) | beyond, [3, 0], 2, 2) == (clique(range(4)), 1)
    assert max(work) == 12
