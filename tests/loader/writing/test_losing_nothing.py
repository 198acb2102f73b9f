"""Loads among users' own constraints, labels and relationships, in one transaction and in steps."""

from contextlib import suppress
from itertools import count

import networkx as nx
import pandas as pd
import pytest

from condtruss import ServerError
from condtruss.database.raw.staging_labels import Labels
from condtruss.database.writer import sole_writer
from tests.databases import census, contents, one, raw_pairs, rows, stopped_short
from tests.graphs import as_frame, clique

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]


@pytest.fixture(params=["at once", "in steps"])
def any_size(request, in_steps):
    if request.param == "in steps":
        in_steps()


@pytest.fixture
def constraints(declare):
    declare("CONSTRAINT one_email FOR (n:g) REQUIRE n.email IS UNIQUE")
    declare("CONSTRAINT one_vip FOR (n:VIP) REQUIRE n.email IS UNIQUE")
    declare("CONSTRAINT one_ref FOR ()-[r:LINKS_TO]-() REQUIRE r.ref IS UNIQUE")
    declare("CONSTRAINT one_deed FOR ()-[r:OWNS]-() REQUIRE r.deed IS UNIQUE")


def people(members, **emails):
    graph = nx.DiGraph()
    graph.add_nodes_from((name, {"email": emails.get(str(name), f"{name}@")}) for name in members)
    graph.add_edges_from((u, v, {"ref": f"{u}>{v}"}) for u, v in sorted(clique(members), key=str))
    return graph


def decorated(db):
    graph = db.load(people([1, 2, 3, 4]), "g", replace=True, build=True)
    graph.truss(2).save("kept")
    rows(
        db,
        """MATCH (a:g {id: 1}), (b:g {id: 2}), (c:g {id: 3})
           SET a:VIP, b:VIP:`Old Friend`, b.note = 'mine'
           CREATE (bank:Bank {id: 'bank'})-[:OWNS {deed: 1}]->(a), (bank)-[:OWNS {deed: 2}]->(b),
                  (b)-[:OWNS {deed: 3}]->(c), (c)-[:`IS ALSO`]->(c), (c)-[:LINKS_TO {ref: 'out'}]->(bank)""",
    )
    return graph


@pytest.mark.usefixtures("constraints", "any_size")
@pytest.mark.parametrize("mode", ["append", "replace"])
def test_a_load_that_a_constraint_refuses_leaves_all_as_it_was(db, mode):
    graph = decorated(db)
    graph.refresh()
    before, repeated_ref = contents(db), people([1, 2, 5, 6])
    repeated_ref.edges[6, 5]["ref"] = "out"
    for refused in (people([1, 2, 5, 6, 7], **{"1": "new@", "2": "1@", "7": "5@"}), repeated_ref):
        with pytest.raises(ServerError, match="because of a constraint"):
            db.load(refused, "g", **{mode: True})
        assert contents(db) == before
    assert not graph.status(verify=True).stale
    db.load(people([2, 3, 5]), "g", **{mode: True})
    expected = clique([2, 3, 5]) | (clique([1, 2, 3, 4]) if mode == "append" else set())
    stored = rows(db, "MATCH (a:g)-[r:LINKS_TO]->(b:g) RETURN a.id, b.id, properties(r)")
    assert sorted(stored) == [(u, v, {"ref": f"{u}>{v}"}) for u, v in sorted(expected)]


@pytest.mark.usefixtures("constraints", "any_size")
def test_a_refused_first_load_leaves_nothing(db):
    with pytest.raises(ServerError, match="email"):
        db.load(people(range(6), **{"5": "0@"}), "g")
    assert not census(db)


@pytest.mark.usefixtures("constraints", "any_size")
def test_a_replace_carries_over_by_key_and_says_what_went(db):
    decorated(db).truss(2).save("listed", link=False)
    listed = "MATCH (answer {name: 'listed'}), (n:g) WHERE n.id IN answer.members RETURN n.id, answer.query"
    report = db.load(people(["2", "3", "x"]), "g", replace=True).load_report
    others = "MATCH (a)-[r]->(b) WHERE (a:g OR b:g) AND NOT (r:LINKS_TO AND a:g AND b:g) "
    assert sorted(
        rows(db, others + "RETURN coalesce(a.id, a.name), type(r), properties(r), b.id"), key=str
    ) == [
        ("2", "OWNS", {"deed": 3}, "3"),
        ("3", "IS ALSO", {}, "3"),
        ("3", "LINKS_TO", {"ref": "out"}, "bank"),
        ("bank", "OWNS", {"deed": 2}, "2"),
        ("kept", "INCLUDES", {"query": False}, "3"),
        ("kept", "INCLUDES", {"query": True}, "2"),
    ]
    assert sorted(one(db, "MATCH (n:VIP) RETURN labels(n) + n.id")) == ["2", "Old Friend", "VIP", "g"]
    for loss in (
        "2 relationships of the type 'INCLUDES'",
        "1 relationship of the type 'OWNS'",
        "'VIP' of 1 node",
    ):
        assert loss in report[-2]
    assert report[-1].endswith("had: note.")
    assert sorted(rows(db, listed)) == [("2", ["2"]), ("3", ["2"])]
    db.load(people([2, 9]), "g", replace=True)
    assert rows(db, listed) == [(2, [2])]
    assert rows(db, "MATCH (:TrussAnswer)-[link]->(n) RETURN n.id, link.query") == [(2, True)]


@pytest.mark.usefixtures("constraints")
@pytest.mark.parametrize("mode", ["append", "replace"])
def test_a_refused_load_in_steps_stops_after_each_of_its_commits(db, monkeypatch, in_steps, mode):
    graph, clash = decorated(db), people([2, 3, 5, 6], **{"2": "new@", "6": "5@"})
    graph.refresh()
    before = contents(db)
    in_steps(8)
    for commits in count():
        with suppress(ServerError):
            stopped_short(monkeypatch, commits, lambda: db.load(clash, "g", **{mode: True}))
        if not census(db)["TrussWriter"]:  # it got to the end of undoing
            break
        assert graph.refresh().method == "unchanged"
        assert contents(db) == before
    assert commits > 4


@pytest.mark.parametrize("way_out", ["replace", "drop", "drop the data"])
def test_a_load_that_can_go_neither_on_nor_back_blocks_no_drop_or_replace(db, declare, way_out):
    graph = db.load(people([1, 2], **{"1": "same@", "2": "same@"}), "g", build=True)
    rows(db, "MATCH (graph:TrussGraph) SET graph.loads = 2")  # as a replace in steps does first
    with sole_writer(db._connection, "g") as writer:
        writer.run(Labels(writer).relabelling("g", Labels(writer).retired), limit=1)
        writer.record(load="restoring")
    declare("CONSTRAINT one_email FOR (n:g) REQUIRE n.email IS UNIQUE")
    with pytest.raises(ServerError, match=r"neither completed nor undone.*email.*replace or drop"):
        graph.build()
    if way_out == "replace":
        assert db.load(people([3, 4]), "g", replace=True).build().arcs == 2
        assert (census(db)["g"], census(db)["LINKS_TO"]) == (2, 2)
    elif way_out == "drop":
        graph.drop()
        rows(db, "DROP CONSTRAINT one_email")
        assert graph.build().arcs == 2
    else:
        graph.drop(data=True)
        assert not census(db)


@pytest.mark.usefixtures("constraints")
@pytest.mark.parametrize("stage", ["merging", "sweeping"])
def test_a_load_that_format_1_left_unfinished_is_cleared_up(db, capsys, stage):
    graph = db.load(people([1, 2]), "g", build=True)
    with sole_writer(db._connection, "g") as writer:
        left = {
            "merging": "CREATE (:`<staged>` {id: 2})-[:LINKS_TO {ref: 0}]->"
            "(:`<staged>` {id: 3, email: '1@'})",
            "sweeping": "CREATE (:TrussAnswer)-[:INCLUDES {query: true}]->(:`<retired>` {id: 2})",
        }
        writer.run(Labels(writer).fill(left[stage]))
        writer.record(load=stage)
    graph.build()
    assert not [
        label for label in census(db) if label.startswith(("TrussStaged", "TrussRetired", "TrussWriter"))
    ]
    if stage == "merging":
        assert raw_pairs(db, "g") == [(1, 2), (2, 1), (2, 3)]
        assert "load it again" in capsys.readouterr().err
    else:
        assert rows(db, "MATCH (:TrussAnswer)-[link]->(n:g) RETURN n.id, link.query") == [(2, True)]


@pytest.mark.parametrize("data", [False, True])
def test_a_drop_stops_after_each_of_its_commits(db, monkeypatch, data):
    for commits in count():
        graph = db.load(as_frame(clique("abc")), "g", replace=True, build=True)
        graph.truss("a").save("kept")
        if not stopped_short(monkeypatch, commits, lambda graph=graph: graph.drop(data=data)):
            break
        left = census(db)
        assert (left["TrussIndex"], left["TrussAnswer"], left["g"]) in [(1, 1, 3), (0, 0, 0 if data else 3)]
        graph.drop(data=data)
        assert set(census(db)) == (set() if data else {"g", "LINKS_TO", "TrussGraph"})
    assert commits > 3


@pytest.mark.usefixtures("any_size")
def test_repeats_can_be_kept(db):
    transfers = pd.DataFrame({"source": "a", "target": "b", "amount": [5, 5, 5]})
    graph = db.load(transfers, "g", repeats="keep")
    assert graph.status().relationships == 3
    assert "Passed over 1 edge" in db.load(transfers, "g", append=True).load_report[-1]
    assert db.load(transfers, "g", append=True, repeats="keep").status().relationships == 6
    assert db.load(transfers, "g", replace=True).status().relationships == 1


@pytest.mark.usefixtures("constraints")
def test_unique_values_may_change_hands_in_a_replace_and_in_its_undoing(db, in_steps):
    db.load(people([1, 2, 3, 4]), "g")
    rows(db, "MATCH (n:g) SET n:VIP")
    before, traded = contents(db), {"1": "2@", "2": "1@", "3": "4@"}
    in_steps(1)
    with pytest.raises(ServerError, match="email"):
        db.load(people([1, 2, 3, 5], **traded, **{"5": "4@"}), "g", replace=True)
    assert contents(db) == before
    db.load(people([1, 2, 3], **traded), "g", replace=True)
    assert sorted(rows(db, "MATCH (n:VIP:g) RETURN toString(n.id), n.email, size(keys(n))")) == [
        (*pair, 2) for pair in traded.items()
    ]
