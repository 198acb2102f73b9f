import random
from collections import defaultdict
from itertools import pairwise
from statistics import mean

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from condtruss.queries.related.neighbourhood import ROUND_DEGREES, ROUNDS, VOLUME
from condtruss.queries.related.ranking import rank_related, ranking_with_cuts
from condtruss.runtime.errors import InputError
from tests import naive
from tests.graphs import clique, digraphs


class Listed:
    """A graph in memory that counts what is asked of it."""

    def __init__(self, pairs):
        self.out, self.into = defaultdict(list), defaultdict(list)
        for u, v in pairs:
            self.out[u].append(v)
            self.into[v].append(u)
        self.calls = self.measured = self.fetched = 0

    def degrees(self, keys):
        self.calls += 1
        self.measured += len(keys)
        return [len(self.out[key]) + len(self.into[key]) for key in keys]

    def lists(self, keys):
        self.calls += 1
        self.fetched += sum(len(self.out[key]) + len(self.into[key]) for key in keys)
        return [(self.out[key], self.into[key]) for key in keys]


def related(pairs, query, limit=None):
    return rank_related(Listed(pairs), query, limit=limit)[0]


def planted(groups, size, inward, outward):
    """Vertex v is in group v // size. Repeats and loops occur."""
    rng, count = np.random.default_rng(0), groups * size
    sources = rng.integers(count, size=count * inward)
    within = np.column_stack([sources, sources // size * size + rng.integers(size, size=len(sources))])
    return within.tolist() + rng.integers(count, size=(count * outward, 2)).tolist()


def mean_f1(graph, labels, queries):
    def f1(vertex):
        found, wanted = rank_related(graph, [vertex], limit=None)[0], labels == labels[vertex]
        return 2 * wanted[found].sum() / (len(found) + wanted.sum())

    return mean(map(f1, random.Random(0).sample(range(len(labels)), queries)))


THREE_CLIQUES = clique(range(5)) | clique(range(5, 11)) | clique(range(11, 15)) | {(4, 5), (10, 11)}


def test_the_group_ends_at_a_bridge():
    assert sorted(related(THREE_CLIQUES, [4])) == list(range(5))
    assert sorted(related(THREE_CLIQUES, [5])) == list(range(5, 11))


def test_several_query_vertices_come_first_and_bring_their_groups():
    found = related(THREE_CLIQUES, [13, 0, 13])
    assert found[:2] == [13, 0]
    assert sorted(found) == [*range(5), *range(11, 15)]


def test_a_group_begins_with_those_who_matter():
    novel = nx.les_miserables_graph()
    assert related(novel.edges, ["Valjean"])[1:3] == ["Javert", "Thenardier"]
    assert related(novel.edges, ["Cosette"])[1] == "Valjean"


@pytest.mark.parametrize(("groups", "size", "every"), [(2, 100, 1), (2, 100, 2), (3, 20, 1)])
def test_a_hub_of_the_whole_graph_leads_no_list(groups, size, every):
    graph = Listed(planted(groups, size, 5, 1) + [(v, "hub") for v in range(0, groups * size, every)])
    lists = [rank_related(graph, [vertex], limit=None)[0] for vertex in range(0, groups * size, size // 4)]
    assert any("hub" in found for found in lists)
    assert not any("hub" in found[:4] for found in lists)


def test_a_limit_goes_on_to_the_nearest_outsiders():
    found = related(THREE_CLIQUES, [0], limit=11)
    assert found[5] == 5
    assert sorted(found) == list(range(11))


@pytest.mark.parametrize("limit", [None, 5])
def test_a_vertex_without_neighbours_is_alone(limit):
    assert rank_related(Listed([(1, 2), (7, 7)]), [7, 8], limit=limit) == ([7, 8], [1.0, 1.0])


def test_groups_are_found_without_triangles():
    def biclique(first):
        return {(first + u, first + v) for u in range(5) for v in range(5, 10)}

    assert sorted(related(biclique(0) | biclique(10) | {(0, 10)}, [1])) == list(range(10))
    assert sorted(related({(0, leaf) for leaf in range(1, 9)}, [3])) == list(range(9))


def test_keys_may_be_text_or_both_kinds():
    pairs = clique(["a", "", "1", 1]) | clique(["x", "y", 2**70]) | {("a", "x")}
    assert set(related(pairs, [1])) == {"a", "", "1", 1}


def test_a_limit_widens_past_the_explored_rounds():
    assert related(pairwise(range(500)), [0], limit=300) == list(range(300))


@pytest.mark.parametrize(("query", "limit"), [([], None), ([0], 0), ([0], -1)])
def test_bad_arguments_are_refused(query, limit):
    with pytest.raises(InputError, match="at least"):
        related(THREE_CLIQUES, query, limit)


@given(digraphs, st.lists(st.integers(0, 7), min_size=1, max_size=3, unique=True), st.integers(1, 40))
def test_every_limit_cuts_one_ranking_of_the_reachable_vertices(pairs, query, limit):
    keys, scores = rank_related(Listed(pairs), query, limit=1000)
    assert sorted(keys) == sorted({v for start in query for v in naive.hops(pairs, start)})
    assert keys[: len(query)] == query
    assert scores == sorted(scores, reverse=True)
    assert all(0 <= score < 1 for score in scores[len(query) :])
    assert rank_related(Listed(pairs), query, limit=limit) == (keys[:limit], scores[:limit])
    group = related(pairs, query)
    assert group == keys[: max(len(group), len(query))]


def test_the_order_of_neighbours_does_not_matter():
    pairs = [(str(u), str(v)) for u, v in planted(300, 30, 6, 3)]
    wanted = rank_related(Listed(pairs), ["0", "99"], limit=500)
    random.Random(0).shuffle(pairs)
    assert rank_related(Listed(pairs), ["0", "99"], limit=500) == wanted


def test_loops_and_repeats_do_not_count():
    noisy = [*THREE_CLIQUES, *[(4, 5)] * 50, *[(0, 0)] * 9]
    keys, scores = rank_related(Listed(noisy), [4], limit=None)
    wanted = dict(zip(*rank_related(Listed(THREE_CLIQUES), [4], limit=None), strict=True))
    assert dict(zip(keys, scores, strict=True)) == pytest.approx(wanted, abs=1e-3)


@pytest.mark.parametrize(
    ("groups", "size", "inward", "outward"),
    [(2, 50, 8, 1), (4, 32, 6, 2), (80, 10, 5, 2), (20, 50, 5, 2), (20, 50, 10, 10), (4, 1000, 8, 1)],
)
def test_planted_groups_are_recovered(groups, size, inward, outward):
    labels = np.arange(groups * size) // size
    assert mean_f1(Listed(planted(groups, size, inward, outward)), labels, 6) > 0.9


def test_a_clear_group_is_not_lost_in_the_group_of_groups_around_it():
    pairs = planted(80, 20, 20, 0) + planted(4, 400, 20, 1)
    assert mean_f1(Listed(pairs), np.arange(1600) // 20, 4) > 0.9


def test_cuts_mark_the_groups_around_the_natural_one():
    graph = Listed(planted(40, 20, 20, 0) + planted(4, 200, 20, 1))
    keys, scores, cuts = ranking_with_cuts(graph, [0], limit=None)
    assert [set(keys[:end]) for end in np.flatnonzero(cuts) + 1] == [set(range(20)), set(range(200))]
    assert scores[19] >= 0.5 > scores[20]
    assert ranking_with_cuts(graph, [0], limit=300).cuts == cuts + [False] * 100
    assert ranking_with_cuts(graph, [0], limit=19).cuts == [False] * 19


def test_a_faint_group_within_the_natural_one_is_only_marked():
    graph = Listed(planted(8, 100, 14, 0) + planted(2, 400, 30, 1))
    keys, scores, cuts = ranking_with_cuts(graph, [0], limit=None)
    faint, natural = np.flatnonzero(cuts) + 1
    assert set(keys[:natural]) == set(range(400))
    assert scores[natural - 1] >= 0.5
    assert len(set(keys[:faint]) ^ set(range(100))) < 10


def test_a_graph_adds_the_column_of_cuts_only_on_request(things):
    things.link(THREE_CLIQUES)
    graph = things.attach()
    assert list(graph.related(0)) == ["vertex", "score"]
    found = graph.related(0, limit=7, cuts=True)
    assert found["cut"].tolist() == [False] * 4 + [True, False, False]
    assert sorted(found["vertex"][:5]) == list(range(5))


def test_the_chance_clusters_of_a_sparse_group_do_not_cut_it():
    pairs = planted(4, 300, 2, 0) + [(vertex, (vertex + 310) % 1200) for vertex in range(0, 1200, 20)]
    assert mean_f1(Listed(pairs), np.arange(1200) // 300, 3) > 0.85


@pytest.mark.parametrize("groups", [1300, 2600])
def test_cost_follows_the_neighbourhood_even_beside_a_hub(groups):
    graph = Listed(planted(groups, 20, 6, 1) + [(vertex, "hub") for vertex in range(groups * 20)])
    found, _ = rank_related(graph, [0], limit=None)
    assert set(found) - {"hub"} == set(range(20))
    assert graph.fetched <= VOLUME + len(graph.out[0]) + len(graph.into[0])
    assert graph.measured <= ROUNDS * ROUND_DEGREES
    assert graph.calls <= 2 * ROUNDS + 1


def test_a_hub_is_expanded_only_when_the_limit_needs_it():
    graph = Listed((leaf, 0) for leaf in range(1, 50_000))
    assert rank_related(graph, [7], limit=None)[0] == [7, 0]
    assert graph.fetched == 1
    assert rank_related(graph, [7], limit=4)[0] == [7, 0, 1, 2]


@pytest.mark.slow
def test_email_departments_are_recovered(data):
    pairs = np.loadtxt(data / "email-Eu-core.txt", int).tolist()
    departments = np.loadtxt(data / "email-Eu-core-department-labels.txt", int)[:, 1]
    assert mean_f1(Listed(pairs), departments, 200) >= 0.45


@pytest.mark.slow
def test_published_groups_are_recovered(data):
    def score(name):
        pairs = np.loadtxt(data / "groups" / f"{name}.edges.gz", int).tolist()
        labels = dict(np.loadtxt(data / "groups" / f"{name}.groups.gz", str).tolist())
        by_vertex = np.array([labels.get(str(vertex), "") for vertex in range(np.max(pairs) + 1)])
        return mean_f1(Listed(pairs), by_vertex, 30)

    assert mean(map(score, ["cora", "ukfaculty", "congress", "football"])) >= 0.72
