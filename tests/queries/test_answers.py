"""Answers from memory and from a real database, against the definitions."""

import json
import random
from itertools import product

import numpy as np
import pandas as pd
import pytest

from benchmarks import datasets
from condtruss import CondTrussError, MemoryGraph, NotFoundError, build
from condtruss.queries import via_summary
from condtruss.queries.overview import Overview
from tests import naive
from tests.databases import skylines_of
from tests.graphs import clique, clustered, pairs_of

METHODS = ["local", "global"]
pytestmark = pytest.mark.filterwarnings("ignore:The query's default level is")
TWO_CLIQUES = clique("abcd") | clique("wxyz") | {("d", "w"), ("z", "tail")}


def ways_to_search(graph):
    """Only a graph in Neo4j has staircases."""
    if isinstance(graph, MemoryGraph):
        return ["summary"]
    graph.write_skylines()
    return ["summary", "skyline"]


def queries_on(arcs, seed):
    rng, vertices = random.Random(seed), sorted(naive.vertices(arcs))
    return [rng.sample(vertices, size) for size in (1, 2, 3)]


@pytest.mark.parametrize("seed", [3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3))])
def test_every_way_of_asking_gives_the_defined_answer_at_every_level(built, seed):
    arcs = clustered(seed, vertices=24, groups=5)
    graph = built(arcs)
    vias = ways_to_search(graph)
    assert skylines_of(graph) == naive.skylines(arcs)
    for (kc, kf), truss in naive.trusses(arcs).items():
        for query in queries_on(truss if kf % 3 else arcs, seed + kf):
            for match, via in product(["all", "any"], vias):
                found = graph.truss(query, kc, kf, match=match, via=via)
                assert list(found.edges.itertuples(index=False)) == sorted(
                    naive.component(truss, query, match)
                )
            wanted, distance = naive.community(arcs, query, kc, kf)
            for method, via in product(METHODS, vias):
                found = graph.community(query, kc, kf, method=method, via=via)
                assert (pairs_of(found.edges), found.query_distance) == (wanted, distance)
                assert found.vertices == sorted(naive.vertices(wanted))
                assert (found.reason is None) == bool(found) == bool(wanted)


@pytest.mark.parametrize("seed", range(4, 7))
def test_levels_the_default_level_and_the_heat_map(built, seed):
    arcs = clustered(seed, vertices=22, groups=5)
    graph, trusses = built(arcs), naive.trusses(arcs)
    for query, match in product(queries_on(arcs, 1) + queries_on(arcs, 2), ["all", "any"]):
        answers = {level: naive.component(truss, query, match) for level, truss in trusses.items()}
        sizes = {level: (len(naive.vertices(found)), len(found)) for level, found in answers.items() if found}
        levels = naive.undominated(sizes)
        assert list(graph.levels(query, match=match).itertuples(index=False)) == [
            (*d, *sizes[d]) for d in levels
        ]
        found = graph.truss(query, match=match)
        assert (found.kc, found.kf) == max(levels, key=lambda d: (sum(d), d[0]), default=(0, 0))
        heat = graph._read(
            lambda at, query=query, match=match: Overview(at, with_vertices=True).sizes(query, match)
        )
        assert {(kc, kf): (v, a) for kc, kf, v, a in heat.itertuples(index=False)} == sizes


def test_a_long_thin_graph_is_searched_to_its_ends(built):
    arcs = {arc for first in range(0, 40, 2) for arc in clique(range(first, first + 3))}
    graph = built(arcs)
    vias = ways_to_search(graph)
    for method, via in product(METHODS, vias):
        found = graph.community([0, 33], 1, 1, method=method, via=via)
        assert (pairs_of(found.edges), found.query_distance) == naive.community(arcs, [0, 33], 1, 1)


def test_an_empty_answer_says_why_and_what_would_work(built):
    graph = built(TWO_CLIQUES | {("loop", "loop"), ("p", "q")})
    assert (
        graph.truss("a", 1, 5).reason
        == "'a' is in no (1, 5)-truss. The nearest levels with an answer: (1, 2)."
    )
    assert graph.community(["a", "z"], kc=1).reason == (
        "The query vertices lie in different components of the largest (1, 0)-truss. "
        "The nearest levels with an answer: (0, 0)."
    )
    assert graph.truss("loop").reason == "'loop' has no arcs in the index."
    assert graph.truss(["a", "p"]).reason.endswith("No level has an answer.")
    empty = graph.community("a", kf=10**30)
    assert (list(empty.edges.columns), len(empty.edges), empty.query_distance) == (
        ["source", "target"],
        0,
        None,
    )
    assert empty.to_networkx().number_of_nodes() == 0


def test_what_an_answer_offers(built, tmp_path):
    graph = built(TWO_CLIQUES)
    found = graph.truss("a", kf=1)
    assert repr(found) == "<truss of 'a' at (0, 1): 4 vertices, 12 arcs>"
    assert set(found.to_networkx().edges) == clique("abcd")
    assert dict(found.to_networkx().nodes(data="query")) == {"a": True, "b": False, "c": False, "d": False}
    assert (found.query_distance, graph.truss("a", 0, 0).query_distance) == (1, 4)
    assert graph.truss(["a", "z"], 1, 1, match="any").query_distance is None
    assert graph.related("a")["vertex"].tolist()[0] == "a"
    assert set(graph.related("a", limit=4)["vertex"]) == set("abcd")
    graph.truss("a", 0, 0).to_html(tmp_path / "page.html")
    assert '"tail"' in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert found._repr_html_().startswith("<iframe")
    with pytest.raises(CondTrussError, match="Cannot write"):
        found.to_html(tmp_path / "missing" / "page.html")


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda graph: graph.truss("tial"), "no vertex 'tial'; did you mean 'tail'"),
        (lambda graph: graph.truss(["a", "tial"], 0, 0), "no vertex 'tial'; did you mean 'tail'"),
        (lambda graph: graph.related("TAIL"), "did you mean 'tail'"),
        (lambda graph: graph.truss("a", kc=-1), "kc must be a whole number, 0 or more"),
        (lambda graph: graph.community("a", kf=1.5), "kf must be a whole number"),
        (lambda graph: graph.truss([]), "at least one query vertex"),
        (lambda graph: graph.levels([None]), "integer or text"),
        (lambda graph: graph.truss("a", via="index"), "via must be 'summary' or 'skyline'"),
        (lambda graph: graph.truss("a", via="skyline"), "no staircases to search"),
        (lambda graph: graph.communities(["a"], method="best"), "method must be"),
        (lambda graph: graph.communities("a"), "as a list"),
    ],
)
def test_bad_questions(built, ask, message):
    with pytest.raises(CondTrussError, match=message):
        ask(built(TWO_CLIQUES))


def test_integer_ids_may_be_numbers_text_or_numpy_and_may_mix_with_text(built):
    graph = built(clique([2**62, 7, "007", "x"]))
    for vertex in (7, "7", np.int32(7), np.array([7])):
        found = graph.community(vertex, np.int64(2), np.uint8(2))
        assert json.dumps([found.query, found.kc, found.vertices]) == f'[[7], 2, [7, {2**62}, "007", "x"]]'
        assert json.dumps(graph.truss(vertex, 2, 2).query) == "[7]"
    assert graph.truss(["x", "7"], 2, 2).vertices == found.vertices
    assert graph.truss("007").query == ["007"]


def test_whole_floats_serve_wherever_an_integer_is_meant(built):
    graph = built(clique([1, 2, 3, 2**53]) | {(3, 4)})
    found = graph.community(1.0, 2.0, np.float32(2))
    assert json.dumps([found.query, found.kc, found.kf]) == "[[1], 2, 2]"
    assert found.explain(4.0).attrs["cause"] == "below the level"
    assert len(graph.groups(0.0, min_size=2.0, limit=1.0)) == len(graph.related(4, limit=1.0)) == 1
    for vertex in (1.5, float("nan"), float("inf"), True, 2.0**53):
        with pytest.raises(CondTrussError, match="integer or text"):
            graph.truss(vertex)
    for level in (1.5, float("nan"), float("inf"), True, "1"):
        with pytest.raises(CondTrussError, match="whole number"):
            graph.truss(1, level)


def test_nodes_come_once_each_in_the_order_asked(built):
    graph = built(TWO_CLIQUES)
    assert graph.nodes(pd.Series(["z", "a", "z"]))[["vertex", "id"]].to_numpy().tolist() == [
        ["z"] * 2,
        ["a"] * 2,
    ]
    pd.testing.assert_frame_equal(graph.nodes(list("abcd")), graph.truss("a").nodes())
    assert (len(graph.nodes("tail")), graph.nodes([]).shape) == (1, (0, 2))
    with pytest.raises(NotFoundError, match="did you mean 'tail'"):
        graph.nodes(["a", "tial"])


def test_a_notebook_shows_the_size_the_highest_levels_and_a_line_to_try(built):
    graph = built(clique(["<b>", "c", "d"]) | {("<b>", "e"), ("<b>", "f")})
    shown = graph._repr_html_()
    assert "5 vertices and 8 arcs.<br>Highest levels (kc, kf): (1, 1)." in shown
    assert "<code>graph.community('&lt;b&gt;')</code>" in shown
    assert graph._example_vertex() == "<b>"
    graph.update(remove=graph.truss("c", 0, 0).edges)
    assert graph._example_vertex() is None
    assert graph._repr_html_().endswith("0 vertices and 0 arcs.</p>")


def test_the_picture_of_an_answer_takes_nothing_from_a_changed_index(built, capsys):
    graph = built(TWO_CLIQUES)
    found = graph.community("a")
    found._page()
    assert "Drawing without" not in capsys.readouterr().err
    graph.update(add=sorted(clique(["a", "b", "newcomer"])))
    assert "newcomer" not in found._page()
    assert "The index has changed since" in capsys.readouterr().err


def test_many_queries_fail_row_by_row(built):
    graph = built(TWO_CLIQUES)
    answers = graph.communities(["a", ["w", "x"], "nobody", [], "tail"], kf=2)
    assert answers["arcs"].tolist() == [12, 12, pd.NA, pd.NA, 0]
    assert answers["error"].notna().tolist() == [False, False, True, True, False]
    assert answers["answer"][1].vertices == list("wxyz")
    asked = pd.DataFrame({"query": ["a", "a", "a"], "kc": [0, None, -1]}, index=[5, 6, 7])
    answers = graph.trusses(asked)
    assert answers["arcs"].to_dict() == {5: 26, 6: 12, 7: None}


def test_many_queries_fetch_each_truss_once(built, monkeypatch):
    graph, fetch, fetched = built(TWO_CLIQUES), via_summary.maximal_truss, []
    monkeypatch.setattr(
        via_summary, "maximal_truss", lambda *asked: fetched.append(asked[1]) or fetch(*asked)
    )
    queries = ["a", "b", "w", ["c", "d"], ["a", "w"], "tail"]
    for answers in (graph.trusses(queries, kc=1), graph.communities(queries, kc=1)):
        assert answers["arcs"].tolist() == [12, 12, 12, 12, 0, 0]
    assert fetched == [["a"], ["w"]]
    assert graph.trusses([["a", "w"]], kc=1, match="any")["arcs"].tolist() == [24]


@pytest.mark.parametrize("name", ["Email", pytest.param("EAT", marks=pytest.mark.newest_server_only)])
@pytest.mark.slow
def test_real_graphs_in_neo4j(db, data, name):
    graph = db.load(data / datasets.FILES[name], "real")
    graph.build()
    assert_published_answers(graph, datasets.expected(data, name))


@pytest.mark.parametrize("name", ["Email", pytest.param("EAT", marks=pytest.mark.slow)])
def test_real_graphs_in_memory(data, name):
    assert_published_answers(build(data / datasets.FILES[name]), datasets.expected(data, name))


def assert_published_answers(graph, expected):
    report = graph.status()
    assert (report.arcs, report.kc_max, report.kf_max) == (
        expected["arcs"],
        expected["kc_max"],
        expected["kf_max"],
    )
    assert datasets.skylines_digest(graph.skylines()) == expected["skyline_digest"]
    vias = ways_to_search(graph)
    for case in expected["queries"]:
        question = case["query"], case["kc"], case["kf"]
        for via in vias:
            assert datasets.arcs_digest(graph.truss(*question, via=via).edges) == case["maximal"]["digest"]
        for method, via in product(METHODS, vias):
            found = graph.community(*question, method=method, via=via)
            assert datasets.arcs_digest(found.edges) == case["community"]["digest"]
            assert found.query_distance == case["community"]["query_distance"]


def test_an_integer_past_64_bits_names_the_vertex_of_that_text(built):
    huge, unknown = 2**70, -(2**63) - 1
    graph = built(clique([str(huge), str(2**63), "x"]))
    assert graph.truss(huge, 0, 0).query == graph.community(huge).query == [str(huge)]
    assert graph.truss(np.uint64(2**63), 1, 1).query == [str(2**63)]
    assert graph.related(huge)["vertex"][0] == str(huge)
    assert graph.levels(huge)["arcs"][0] == 6
    assert graph.trusses([huge, unknown], 0, 0)["error"].notna().tolist() == [False, True]
    for ask in (graph.truss, graph.community, graph.levels, graph.related):
        with pytest.raises(NotFoundError, match=f"no vertex '{unknown}'"):
            ask(unknown)
    assert repr(built({("p", "q")}).truss("p")) == "<truss of 'p' at (0, 0): 2 vertices, 1 arc>"
