"""A first community in a large graph fetches only its surroundings, and is still the index's answer."""

import random

import pytest

from condtruss import StaleIndexWarning
from condtruss.queries import ball_search, via_summary
from tests import models, naive
from tests.graphs import clique, clustered, pairs_of


@pytest.fixture
def trusses_fetched(monkeypatch):
    """Balls cost nothing, as in a far larger graph."""
    for cost in ("_STATEMENT_COST", "_RELATIONSHIP_COST"):
        monkeypatch.setattr(ball_search, cost, 0)
    monkeypatch.setattr(ball_search, "_NEIGHBOUR_COST", 0.001)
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


def test_many_queries_come_to_share_the_whole_truss(things, trusses_fetched, monkeypatch):
    graph = things.built(clique(range(10)))
    monkeypatch.setattr(ball_search, "_STATEMENT_COST", 5)
    assert graph.communities(range(3), 1, 1)["arcs"].tolist() == [90] * 3
    assert not trusses_fetched
    assert graph.communities(range(10), 1, 1)["arcs"].tolist() == [90] * 10
    assert len(trusses_fetched) == 1
