"""A first community in a large graph fetches only its surroundings, and is still the index's answer."""

import random

import pytest

import condtruss
from condtruss import StaleIndexWarning
from condtruss.index.store.cache import Cache
from condtruss.queries import ball_search, via_summary
from tests import models, naive
from tests.databases import rows
from tests.graphs import clique, clustered, pairs_of


@pytest.fixture
def trusses_fetched(monkeypatch):
    """Balls cost nothing, as in a far larger graph."""
    monkeypatch.setattr(ball_search, "_STATEMENT_COST", 0)
    monkeypatch.setattr(ball_search, "_RELATIONSHIP_COST", 0.001)
    fetch, fetched = via_summary.maximal_truss, []
    monkeypatch.setattr(via_summary, "maximal_truss", lambda *asked: fetched.append(asked) or fetch(*asked))
    return fetched


def test_balls_give_the_community_of_the_definitions(db, things, trusses_fetched):
    arcs, rng, distances = clustered(7, vertices=40, groups=9), random.Random(0), set()
    graph = things.built([*arcs, *sorted(arcs)[:9], (3, 3)])
    for _ in range(40):
        level = rng.choice([(0, 0), (0, 1), (1, 0), (1, 1), (1, 2)])
        query = rng.sample(
            sorted(naive.vertices(naive.largest_truss(arcs, *level))), rng.choice([1, 1, 2, 3])
        )
        db._cache.forget()
        trusses_fetched.clear()
        found = graph.community(query, *level)
        assert (pairs_of(found.edges), found.query_distance) == naive.community(arcs, query, *level)
        assert bool(trusses_fetched) != bool(found)
        distances.add(found.query_distance)
    assert distances >= {1, 2, 3}


@pytest.mark.parametrize("make", [models.one_way_friends, models.owners_and_firms])
def test_balls_in_other_kinds_of_graph(db, trusses_fetched, make):
    options, arcs = make(db)
    graph = db.attach("g", **options)
    graph.build()
    for vertex in naive.vertices(naive.largest_truss(arcs, 0, 2)):
        assert pairs_of(graph.community(vertex, 0, 2).edges) == naive.community(arcs, [vertex], 0, 2)[0]
    assert not trusses_fetched


def test_a_stale_index_still_gives_its_own_answer(things, trusses_fetched):
    graph = things.built(clique("abcd") | {("d", "e")})
    assert (graph.community("a").vertices, trusses_fetched) == (list("abcd"), [])
    things.unlink([("a", "b")])
    with pytest.warns(StaleIndexWarning):
        assert pairs_of(graph.community("a").edges) == clique("abcd")


TWO_RINGS = {(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0), (0, 5), (5, 1), (8, 9)}
SWAPS = {
    "at the centre": ((4, 0), (1, 0)),
    "among its neighbours": ((3, 4), (4, 3)),
    "an arc into the centre that the index lacks": ((8, 9), (9, 0)),
    "an arc to a vertex that the index lacks": ((1, 2), (1, 7)),
}


def swapped_behind_the_index(things, gone, new, *, staircases=False):
    """The counts of nodes and relationships stay as they were."""
    graph = things.built(TWO_RINGS | {(7, 7)})
    if staircases:
        graph.write_skylines()
    things.unlink([gone])
    things.link([new])
    assert not graph.status().stale
    return graph


@pytest.mark.parametrize("swap", SWAPS)
def test_a_change_that_keeps_the_counts_gives_the_indexs_answer_and_says_stale(things, trusses_fetched, swap):
    gone, new = SWAPS[swap]
    graph = swapped_behind_the_index(things, gone, new)
    for asker in (graph, graph, type(graph)(graph._connection, Cache(), "things")):
        with pytest.warns(StaleIndexWarning):
            found = asker.community(0, kc=1)
        assert (pairs_of(found.edges), found.stale) == (naive.community(TWO_RINGS, [0], 1, 0)[0], True)
    assert graph.status().stale
    graph.refresh()
    found = graph.community(0, kc=1)
    assert (pairs_of(found.edges), found.stale) == (
        naive.community(TWO_RINGS - {gone} | {new}, [0], 1, 0)[0],
        False,
    )


def test_a_user_who_cannot_mark_the_graph_is_told_each_time(things, trusses_fetched, monkeypatch):
    monkeypatch.setattr("condtruss.queries.neo4j_store.remember_stale", lambda *_: None)
    graph = swapped_behind_the_index(things, (4, 0), (1, 0))
    for ask in (graph.community, graph.community, graph.truss):
        with pytest.warns(StaleIndexWarning):
            assert ask(0, kc=1).vertices == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("question", ["truss", "community"])
def test_the_staircases_are_checked_against_the_summary(things, question):
    graph = swapped_behind_the_index(things, (4, 0), (1, 0), staircases=True)
    with pytest.warns(StaleIndexWarning):
        found = getattr(graph, question)(0, kc=1, via="skyline")
    assert (pairs_of(found.edges), found.stale) == (naive.largest_truss(TWO_RINGS, 1, 0), True)


def test_conductance_from_changed_neighbours_says_stale(things):
    graph = swapped_behind_the_index(things, (8, 9), (3, 9))
    with pytest.warns(StaleIndexWarning):
        graph.levels(0, communities=True)


@pytest.mark.parametrize("make", [models.payments, models.co_actors, models.one_way_friends])
def test_conductance_in_other_kinds_of_graph_is_that_of_their_arcs(db, make):
    options, arcs = make(db)
    graph, vertex = db.attach("g", **options, build=True), min(arcs)[0]
    wanted = condtruss.build(sorted(arcs)).levels(vertex, communities=True)
    assert graph.levels(vertex, communities=True).equals(wanted)
    assert not graph.status().stale


def test_an_index_without_checksums_is_searched_by_its_own_arcs(db, things, trusses_fetched):
    graph = swapped_behind_the_index(things, (4, 0), (1, 0))
    rows(db, "MATCH (v:TrussVertex) REMOVE v.out_checksum, v.in_checksum")
    rows(db, "MATCH (index:TrussIndex) REMOVE index.layout_with_checksums")
    assert graph.community(0, kc=1).vertices == [0, 1, 2, 3, 4]
    assert trusses_fetched


def test_many_queries_come_to_share_the_whole_truss(things, trusses_fetched, monkeypatch):
    graph = things.built(clique(range(10)))
    monkeypatch.setattr(ball_search, "_STATEMENT_COST", 5)
    assert graph.communities(range(3), 1, 1)["arcs"].tolist() == [90] * 3
    assert not trusses_fetched
    assert graph.communities(range(10), 1, 1)["arcs"].tolist() == [90] * 10
    assert len(trusses_fetched) == 1
