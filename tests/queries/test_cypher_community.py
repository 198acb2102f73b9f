"""The library's community, pasted into a bare session, against the definition and against Python's."""

import random

import neo4j
import pytest

from benchmarks import datasets
from tests import models, naive
from tests.databases import rows
from tests.graphs import clique, clustered, pairs_of
from tests.queries.unseen_changes import CHANGES, TWO_CYCLES, WITHOUT_CHECKSUMS


def ask(db, statement, vertices, kc=None, kf=None):
    """The arcs and the query distance, or else the reason, from a session that may only read."""
    found, *_ = db.driver.execute_query(
        statement, {"vertices": vertices, "kc": kc, "kf": kf}, routing_=neo4j.RoutingControl.READ
    )
    [(distance, reason)] = {(row["query_distance"], row["reason"]) for row in found}
    arcs = [(row["source"], row["target"]) for row in found]
    if reason:
        assert (arcs, distance) == ([(None, None)], None)
        return reason
    assert len(set(arcs)) == len(arcs)
    return set(arcs), distance


def assert_communities(db, graph, arcs, rng):
    """Returns the query distances that occurred."""
    statement, trusses, distances = graph.cypher("community"), naive.trusses(arcs), set()
    for level in [*trusses, *[()] * 3]:
        for size in (1, 2, 3):
            among = sorted(naive.vertices(trusses[level] if level and rng.random() < 0.8 else arcs))
            query = rng.choices(among, k=size)
            shared = [at for at, truss in trusses.items() if naive.component(truss, query)]
            wanted, distance = naive.community(arcs, query, *(level or naive.default_level(shared) or (0, 0)))
            found = ask(db, statement, query, *level)
            assert found == (wanted, distance) if wanted else found.startswith("No truss"), (query, level)
            distances.add(distance)
    return distances


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 4])
def test_it_is_the_defined_community_before_and_after_an_update(db, things, seed):
    rng, arcs = random.Random(seed), clustered(seed, vertices=26, groups=6)
    things.link([(0, 0), min(arcs)])
    graph = things.built(arcs)
    assert {None, 1, 2} < assert_communities(db, graph, arcs, rng)
    gone, new = set(rng.sample(sorted(arcs), 8)), clique([1, 5, 9, 99]) - arcs
    graph.update(add=sorted(new), remove=sorted(gone))
    assert_communities(db, graph, arcs - gone | new, rng)


@pytest.mark.slow
def test_long_distances_the_limit_and_every_reason(db, things):
    chain = {arc for first in range(0, 20, 2) for arc in clique(range(first, first + 3))}
    # The shortcut is in no triangle, and the leaves are outside the group: neither may count.
    arcs = chain | {(0, 20)} | {(0, leaf) for leaf in range(100, 130)} | clique([50, 51, 52]) | {(4, 50)}
    things.link(arcs)
    graph = things.attach()
    statement, small = graph.cypher("community"), graph.cypher("community", limit=5)
    assert "no index: build" in ask(db, statement, [0])
    graph.build()

    assert ask(db, statement, [0, 20], 1, 1) == (chain, 10) == ask(db, statement, [20, 0])
    assert ask(db, statement, [4], kf=1) == naive.community(arcs, [4], 0, 1) == ask(db, small, [4], 1)
    assert ask(db, small, [0], 0, 0).startswith("More than 5 vertices lie within 1 hop of the query: raise")
    assert ask(db, small, [0, 100], 0, 0) == ({(0, 100)}, 1)
    assert ask(db, small, [0, 20], 1, 1).startswith("More than 5 vertices lie within 2 hops")
    assert ask(db, statement, [0, 50], 1, 1).startswith("No truss of this level")
    assert ask(db, statement, [0], 9, 9).startswith("No truss of this level")
    assert "check its key" in ask(db, statement, [0, "1"])
    assert "at least one" in ask(db, statement, [])

    update = "CALL () { MATCH (live:TrussIndex) SET live.revision = live.revision + 1 }\n// 4."
    [(*nothing, reason)] = rows(db, statement.replace("// 4.", update), vertices=[0], kc=1, kf=1)
    assert (nothing, reason) == ([None] * 3, "The graph or its index changed during the query: ask again.")

    things.unlink([(50, 51)])
    assert "has changed since its index was made: refresh" in ask(db, statement, [0], 1, 1)
    things.link([(50, 100)])  # the counts are as before
    assert "differs from its index: refresh" in ask(db, statement, [50], 1, 1)


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_that_keeps_the_counts_is_noticed(db, things, change):
    statement = things.built(TWO_CYCLES).cypher("community")
    rows(db, "CREATE (:Thing {id: 'without arcs'})")
    assert ask(db, statement, [0], 1.0) == naive.community(TWO_CYCLES, [0], 1, 0)
    rows(db, change)
    assert ask(db, statement, [0], 1) == "The graph differs from its index: refresh it."


@pytest.mark.slow
def test_an_index_without_checksums_answers_unchecked(db, things):
    statement = things.built(TWO_CYCLES).cypher("community")
    rows(db, WITHOUT_CHECKSUMS)
    assert ask(db, statement, [0], 1) == naive.community(TWO_CYCLES, [0], 1, 0)


@pytest.mark.slow
def test_a_new_node_does_not_stop_the_community_of_a_pattern(db):
    options, arcs = models.co_actors(db)
    graph = db.attach("cast", **options)
    graph.build()
    rows(db, "CREATE (:Actor {no: 99})")
    assert ask(db, graph.cypher("community"), [1], 1, 1) == naive.community(arcs, [1], 1, 1)


@pytest.mark.slow
def test_the_form_that_browser_draws(db, things):
    things.link([("a", "b")])
    graph = things.built(clique("abc") | {("c", "d")})
    real = rows(db, graph.cypher("community_subgraph", "a"))
    assert sorted((a["id"], b["id"]) for a, _, b, *_ in real) == sorted([*clique("abc"), ("a", "b")])
    assert all((r.start_node, r.end_node, *rest) == (a, b, 1, None) for a, r, b, *rest in real)
    [(*nothing, reason)] = rows(db, graph.cypher("community_subgraph", "d", kc=1))
    assert (nothing, reason[:8]) == ([None] * 4, "No truss")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "levels"), [("Email", [(1, 1), (4, 6), ()]), ("EAT", [(0, 2), (1, 1), ()])])
def test_it_is_pythons_community_on_real_graphs(db, data, name, levels):
    graph, rng = db.load(data / datasets.FILES[name], "real", build=True), random.Random(0)
    statement, answered = graph.cypher("community", limit=300), 0
    for level in levels:
        edges = graph.truss(graph.groups(*level or (0, 0))["group"].tolist()[0], *level or (0, 0)).edges
        for size in (1, 1, 1, 2, 2):
            query = edges.iloc[rng.randrange(len(edges))].tolist()[:size]
            wanted, found = graph.community(query, *level), ask(db, statement, query, *level)
            if not str(found).startswith("More than 300"):
                assert found == (pairs_of(wanted.edges), wanted.query_distance), (query, level)
                answered += 1
    assert answered >= 8
