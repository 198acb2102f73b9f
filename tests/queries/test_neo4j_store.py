"""Reading an index in Neo4j that others may change, rebuild or drop at any moment."""

from itertools import product

import pytest

from condtruss import CondTrussError, NotFoundError, ServerError
from condtruss.index.store.cache import Cache
from condtruss.index.summary.block_decoding import unpack_blocks
from tests.databases import one, rows
from tests.graphs import as_frame, clique, pairs_of

TWO_CLIQUES = clique("abcd") | clique("wxyz") | {("d", "w"), ("z", "tail")}


def test_unknown_graphs_and_missing_indexes(db, things):
    things.link(TWO_CLIQUES)
    with pytest.raises(CondTrussError, match="no index yet"):
        things.attach().truss("a")
    assert "no index yet" in db.graph("things")._repr_html_()
    with pytest.raises(CondTrussError, match="no graph 'thing'; did you mean 'things'"):
        db.graph("thing")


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

    graph = type(graph)(graph._connection, Cache(capacity=9000), "things")
    for kc, kf in product(range(3), repeat=2):
        assert graph.community("w", kc, kf).vertices[-4:] == list("wxyz")
        assert 0 < graph._cache._entries.currsize <= 9000


@pytest.mark.filterwarnings("ignore::condtruss.StaleIndexWarning")
def test_the_summary_answers_without_the_raw_graph(db, things):
    graph = things.built(TWO_CLIQUES)
    rows(db, "MATCH (n:Thing) DETACH DELETE n")
    assert pairs_of(graph.truss("a", 1, 1).edges) == clique("abcd")


def test_an_old_answer_is_not_mixed_with_a_new_index_of_the_same_name(db, things, capsys):
    graph = things.built(TWO_CLIQUES)
    found, is_stale = graph.community("a"), "MATCH (answer:TrussAnswer) RETURN answer.stale"
    found.save("core")
    assert one(db, is_stale) is False
    graph.drop()
    assert things.built(clique(["a", "b", "tail"])).status().revision == 1
    with pytest.raises(NotFoundError, match="changed since this answer"):
        found.explain("tail")
    assert '"tail"' not in found._page()
    assert "The index has changed since" in capsys.readouterr().err
    found.save("core")
    assert one(db, is_stale) is True


def test_printed_cypher_names_an_integer_past_64_bits_by_its_text(db, things):
    graph = things.built(clique([str(2**70), "x", "y"]))
    assert len(rows(db, graph.cypher("arcs", 2**70, 0, 0))) == 6
    with pytest.raises(NotFoundError, match=f"no vertex '{2**71}'"):
        graph.cypher("arcs", 2**71)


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


@pytest.mark.filterwarnings("ignore:.*has no triangle")
def test_a_suggestion_needs_no_scan_of_a_large_graph(db, monkeypatch):
    monkeypatch.setattr("condtruss.database.raw.lookup.NODES_SCANNED", 0)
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
