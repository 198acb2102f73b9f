"""Answers with their nodes' and relationships' properties."""

import datetime

import networkx
import pandas as pd
import pytest

from condtruss.queries.neo4j_data import relationship_row
from tests.databases import one, rows
from tests.graphs import clique, clustered, pairs_of


def test_exactly_the_answers_arcs_come_with_their_own_data(db, things, monkeypatch):
    monkeypatch.setattr("condtruss.queries.neo4j_data._ITEMS_PER_STATEMENT", 7)
    arcs = clustered(3, vertices=20, groups=5)
    graph = things.built(arcs)
    rows(
        db, "MATCH (a)-[r:TO]->(b) SET r.amount = 100 * a.id + b.id, a.square = a.id ^ 2, b.square = b.id ^ 2"
    )
    found = graph.truss(min(arcs)[0], 1, 1)
    assert {arc for arc in arcs if set(arc) <= set(found.vertices)} > pairs_of(found.edges)
    wanted = found.edges.assign(relationship_type="TO", amount=100 * found.edges.source + found.edges.target)
    pd.testing.assert_frame_equal(found.relationships(), wanted)
    assert found.nodes().to_numpy().tolist() == [[v, ["Thing"], v, v * v] for v in found.vertices]
    converted = found.to_networkx(properties=True)
    assert type(converted) is networkx.DiGraph
    assert sorted(converted.edges(data="amount")) == [(u, v, amount) for u, v, _, amount in wanted.to_numpy()]


def test_parallel_relationships_gaps_clashing_names_and_what_is_gone(db, things):
    things.link([("a", "b")])
    graph = things.built(clique("abc"))
    rows(db, "MATCH (n {id: 'a'}) SET n:Boss, n += {big: 4611686018427387905, born: date('2001-02-03')}")
    rows(db, "MATCH (n {id: 'a'})-[r]->() SET n.vertex = 1, n.vertex_ = 2, n.query = 3, r.source = 'web'")
    found = graph.truss("a")
    nodes = found.nodes()
    assert nodes.iloc[0].to_dict() == {
        "vertex": "a",
        "node_labels": ["Boss", "Thing"],
        "big": 2**62 + 1,
        "born": datetime.date(2001, 2, 3),
        "id": "a",
        "query": 3,
        "vertex_": 2,
        "vertex__": 1,
    }
    assert nodes["big"].isna().tolist() == [False, True, True]
    assert found.relationships()[["source", "target", "source_"]][:3].to_numpy().tolist() == [
        ["a", target, "web"] for target in "bbc"
    ]
    converted = found.to_networkx(properties=True)
    assert (converted.number_of_edges("a", "b"), converted.number_of_edges()) == (2, 7)
    assert (converted.nodes["a"]["query"], converted.nodes["a"]["query_"]) == (True, 3)
    assert converted.nodes["b"] == {"query": False, "node_labels": ["Thing"], "id": "b"}

    empty = graph.truss("a", 9)
    assert (empty.nodes().shape, empty.relationships().shape) == ((0, 2), (0, 3))
    rows(db, "MATCH (n:Thing {id: 'c'}) DETACH DELETE n")
    with pytest.warns(UserWarning, match="no longer has 1 vertex of"):
        assert found.nodes()["vertex"].tolist() == ["a", "b"]
    with pytest.warns(UserWarning, match="no longer has 4 arcs of"):
        assert len(found.relationships()) == 3


def test_a_path_gives_the_properties_between_its_ends(db):
    path = one(db, "CREATE p = ({end: 1})-[:SENT {at: 1}]->({amount: 5})-[:TO {at: 2}]->({end: 2}) RETURN p")
    assert relationship_row(["a", "b"], path, [path.start_node.element_id, path.end_node.element_id]) == {
        "source": "a",
        "target": "b",
        "relationship_type": "SENT,TO",
        "amount": 5,
        "at": 1,
        "at_": 2,
    }
