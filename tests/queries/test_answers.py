"""Answers through a real database, against the definitions."""

import json
import random
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest

from benchmarks import datasets
from condtruss import CondTrussError, NotFoundError, ServerError
from condtruss.index.store.cache import Cache
from condtruss.index.summary.block_decoding import unpack_blocks
from condtruss.queries import via_summary
from condtruss.queries.overview import Overview
from tests import naive
from tests.databases import rows, skylines_of
from tests.graphs import as_frame, clique, clustered, pairs_of

SEARCHES = list(product(["local", "global"], ["summary", "skyline"]))
TWO_CLIQUES = clique("abcd") | clique("wxyz") | {("d", "w"), ("z", "tail")}


def queries_on(arcs, seed):
    rng, vertices = random.Random(seed), sorted(naive.vertices(arcs))
    return [rng.sample(vertices, size) for size in (1, 2, 3)]


@pytest.mark.parametrize("seed", [3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3))])
def test_every_way_of_asking_gives_the_defined_answer_at_every_level(things, seed):
    arcs = clustered(seed, vertices=24, groups=5)
    graph = things.built(arcs)
    graph.write_skylines()
    assert skylines_of(graph) == naive.skylines(arcs)
    for (kc, kf), truss in naive.trusses(arcs).items():
        for query in queries_on(truss if kf % 3 else arcs, seed + kf):
            for match, via in product(["all", "any"], ["summary", "skyline"]):
                found = graph.truss(query, kc, kf, match=match, via=via)
                assert list(found.edges.itertuples(index=False)) == sorted(
                    naive.component(truss, query, match)
                )
            wanted, distance = naive.community(arcs, query, kc, kf)
            for method, via in SEARCHES:
                found = graph.community(query, kc, kf, method=method, via=via)
                assert (pairs_of(found.edges), found.query_distance) == (wanted, distance)
                assert found.vertices == sorted(naive.vertices(wanted))
                assert (found.reason is None) == bool(found) == bool(wanted)


@pytest.mark.parametrize("seed", range(4, 7))
def test_levels_the_default_level_and_the_heat_map(things, seed):
    arcs = clustered(seed, vertices=22, groups=5)
    graph, trusses = things.built(arcs), naive.trusses(arcs)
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


def test_a_long_thin_graph_is_searched_to_its_ends(things):
    arcs = {arc for first in range(0, 40, 2) for arc in clique(range(first, first + 3))}
    graph = things.built(arcs)
    graph.write_skylines()
    for method, via in SEARCHES:
        found = graph.community([0, 33], 1, 1, method=method, via=via)
        assert (pairs_of(found.edges), found.query_distance) == naive.community(arcs, [0, 33], 1, 1)


def test_an_empty_answer_says_why_and_what_would_work(things):
    graph = things.built(TWO_CLIQUES | {("loop", "loop"), ("p", "q")})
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


def test_what_an_answer_offers(things, tmp_path):
    graph = things.built(TWO_CLIQUES)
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
        (lambda graph: graph.truss("a", via="skyline"), "write_skylines"),
        (lambda graph: graph.communities(["a"], method="best"), "method must be"),
        (lambda graph: graph.communities("a"), "as a list"),
    ],
)
def test_bad_questions(things, ask, message):
    with pytest.raises(CondTrussError, match=message):
        ask(things.built(TWO_CLIQUES))


def test_unknown_graphs_and_missing_indexes(db, things):
    things.link(TWO_CLIQUES)
    with pytest.raises(CondTrussError, match="no index yet"):
        things.attach().truss("a")
    with pytest.raises(CondTrussError, match="no graph 'thing'; did you mean 'things'"):
        db.graph("thing")


def test_integer_ids_may_be_numbers_text_or_numpy_and_may_mix_with_text(things):
    graph = things.built(clique([2**62, 7, "007", "x"]))
    for vertex in (7, "7", np.int32(7), np.array([7])):
        found = graph.community(vertex, np.int64(2), np.uint8(2))
        assert json.dumps([found.query, found.kc, found.vertices]) == f'[[7], 2, [7, {2**62}, "007", "x"]]'
        assert json.dumps(graph.truss(vertex, 2, 2).query) == "[7]"
    assert graph.truss(["x", "7"], 2, 2).vertices == found.vertices
    assert graph.truss("007").query == ["007"]


def test_many_queries_fail_row_by_row(things):
    graph = things.built(TWO_CLIQUES)
    answers = graph.communities(["a", ["w", "x"], "nobody", [], "tail"], kf=2)
    assert answers["arcs"].tolist() == [12, 12, pd.NA, pd.NA, 0]
    assert answers["error"].notna().tolist() == [False, False, True, True, False]
    assert answers["answer"][1].vertices == list("wxyz")
    asked = pd.DataFrame({"query": ["a", "a", "a"], "kc": [0, None, -1]}, index=[5, 6, 7])
    answers = graph.trusses(asked)
    assert answers["arcs"].to_dict() == {5: 26, 6: 12, 7: None}


def test_many_queries_fetch_each_truss_once(things, monkeypatch):
    graph, fetch, fetched = things.built(TWO_CLIQUES), via_summary.maximal_truss, []
    monkeypatch.setattr(
        via_summary, "maximal_truss", lambda *asked: fetched.append(asked[1]) or fetch(*asked)
    )
    queries = ["a", "b", "w", ["c", "d"], ["a", "w"], "tail"]
    for answers in (graph.trusses(queries, kc=1), graph.communities(queries, kc=1)):
        assert answers["arcs"].tolist() == [12, 12, 12, 12, 0, 0]
    assert fetched == [["a"], ["w"]]
    assert graph.trusses([["a", "w"]], kc=1, match="any")["arcs"].tolist() == [24]


def test_a_remembered_index_is_never_trusted(db, things):
    graph = things.built(TWO_CLIQUES)
    other_process = type(graph)(graph._connection, Cache(), "things")
    assert graph.truss("a", 1, 1).vertices == list("abcd")
    other_process.update(add=sorted(clique(["a", "b", "new"])))
    assert graph.truss("a", 1, 1).vertices == [*"abcd", "new"]
    other_process.build()
    assert graph.community("new").vertices == ["a", "b", "new"]
    other_process.drop()
    with pytest.raises(CondTrussError, match="no graph"):
        graph.community("new")
    assert not any(name == "things" for name, _ in graph._cache._entries)


def test_the_cache_is_bounded_and_ends_with_its_revision(db, things):
    graph = things.built(TWO_CLIQUES)
    assert len(graph.community("a", 1, 1).vertices) == 4
    other_process = type(graph)(graph._connection, Cache(), "things")
    other_process.update(add=sorted(clique("abe")))
    assert graph.community("a", 1, 1).vertices == list("abcde")

    graph._cache = Cache(capacity=9000)
    for kc, kf in product(range(3), repeat=2):
        assert graph.community("w", kc, kf).vertices[-4:] == list("wxyz")
        assert 0 < graph._cache._entries.currsize <= 9000


@pytest.mark.filterwarnings("ignore::condtruss.StaleIndexWarning")
def test_the_summary_answers_without_the_raw_graph(db, things):
    graph = things.built(TWO_CLIQUES)
    rows(db, "MATCH (n:Thing) DETACH DELETE n")
    assert pairs_of(graph.truss("a", 1, 1).edges) == clique("abcd")


@pytest.mark.parametrize("name", ["Email", "EAT"])
@pytest.mark.slow
def test_real_graphs(db, data, name):
    graph, expected = db.load(data / datasets.FILES[name], "real"), datasets.expected(data, name)
    report = graph.build()
    assert (report.arcs, report.kc_max, report.kf_max) == (
        expected["arcs"],
        expected["kc_max"],
        expected["kf_max"],
    )
    assert datasets.skylines_digest(graph.skylines()) == expected["skyline_digest"]
    graph.write_skylines()
    for case in expected["queries"]:
        question = case["query"], case["kc"], case["kf"]
        for via in ("summary", "skyline"):
            assert datasets.arcs_digest(graph.truss(*question, via=via).edges) == case["maximal"]["digest"]
        for method, via in SEARCHES:
            found = graph.community(*question, method=method, via=via)
            assert datasets.arcs_digest(found.edges) == case["community"]["digest"]
            assert found.query_distance == case["community"]["query_distance"]


def test_an_integer_past_64_bits_names_the_vertex_of_that_text(db, things):
    huge, unknown = 2**70, -(2**63) - 1
    graph = things.built(clique([str(huge), str(2**63), "x"]))
    assert graph.truss(huge, 0, 0).query == graph.community(huge).query == [str(huge)]
    assert graph.truss(np.uint64(2**63), 1, 1).query == [str(2**63)]
    assert graph.related(huge)["vertex"][0] == str(huge)
    assert len(rows(db, graph.cypher("arcs", huge, 0, 0))) == graph.levels(huge)["arcs"][0] == 6
    assert graph.trusses([huge, unknown], 0, 0)["error"].notna().tolist() == [False, True]
    for ask in (graph.truss, graph.community, graph.levels, graph.related, partial(graph.cypher, "arcs")):
        with pytest.raises(NotFoundError, match=f"no vertex '{unknown}'"):
            ask(unknown)
    assert repr(things.built({("p", "q")}).truss("p")) == "<truss of 'p' at (0, 0): 2 vertices, 1 arc>"


@pytest.mark.parametrize("remembered", [False, True])
def test_a_reader_that_fails_in_any_way_while_the_index_moves_reads_again(db, things, remembered):
    graph = things.built(TWO_CLIQUES)

    def read(fault, *, moving):
        faults = [fault]

        def work(snapshot):
            if faults:
                if moving:
                    rows(db, "MATCH (index:TrussIndex) SET index.revision = index.revision + 1")
                faults.pop()(snapshot)
            return snapshot.index.revision

        graph.truss("a") if remembered else graph._cache.forget()
        return graph._read(work)

    def deleted_block(_):
        unpack_blocks([{"ends": [None], "widths": [None]}])

    def refused_statement(snapshot):
        snapshot.read("RETURN 1 / $zero", zero=0)

    for fault, error in ((deleted_block, TypeError), (refused_statement, ServerError)):
        assert read(fault, moving=True) == graph.status().revision
        with pytest.raises(error):
            read(fault, moving=False)


def test_a_suggestion_needs_no_scan_of_a_large_graph(db, monkeypatch):
    monkeypatch.setattr("condtruss.database.raw.lookup._NODES_SCANNED", 0)
    words = db.load(as_frame({("alice", "BOB"), ("BOB", "Carol")}), "words", build=True)
    numbers = db.load(as_frame({(12345, 7)}), "numbers", build=True)
    slips = {
        "lice": "alice",
        "ailce": "alice",
        "alicee": "alice",
        "BOP": "BOB",
        "carol": "Carol",
        12354: 12345,
    }
    for typed, meant in slips.items():
        with pytest.raises(CondTrussError, match=f"did you mean {meant!r}"):
            (words if isinstance(meant, str) else numbers).truss(typed)
