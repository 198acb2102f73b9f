"""The commands for groups, scores, explanations, data and saved answers."""

import json

import networkx as nx
import pytest

from condtruss.queries.cypher_library import LIBRARY
from tests.databases import rows
from tests.graphs import clique

pytestmark = pytest.mark.newest_server_only


def test_groups_and_scores(ask):
    arcs = clique(range(8)) | clique([20, 21, 22]) | {(0, 20), (0, 30)}
    assert ask("groups", arcs).stdout.splitlines() == [
        "group  kc  kf  vertices  arcs  members",
        "0      6   6   8         56    0, 1, 2, 3, 4, 5 and 2 more",
        "20     1   1   3         6     20, 21, 22",
    ]
    large = ask("groups", arcs, "--kc", 1, "--min-size", 4, "--format", "json").stdout
    assert [group["members"] for group in json.loads(large)] == [list(range(8))]
    assert len(ask("groups", arcs, "--limit", 1).stdout.splitlines()) == 2
    assert "no such group" in ask("groups", arcs, "--kf", 7).stderr
    scores = ask("scores", arcs, "--kf", 1, "--format", "csv").stdout.splitlines()
    assert [scores[0], *scores[-2:]] == ["vertex,kc_max,kf_max,kc,kf,group", "22,1,1,1,1,20", "30,0,0,0,0,"]


def test_a_giant_group_is_pointed_out_with_the_level_at_which_it_falls_apart(ask):
    arcs = clique(range(4)) | clique(range(4, 8)) | {(0, 4)}
    assert "(0, 1)" in ask("groups", arcs, "--kc", 0).stderr.splitlines()[-1]
    assert "falls apart" not in ask("groups", arcs, "--kf", 1).stderr


def test_an_undirected_graph_has_one_axis_in_tables_and_two_in_csv(ask, tmp_path):
    club = nx.karate_club_graph()
    nx.write_edgelist(club, file := tmp_path / "club.txt", data=False)
    (queries := tmp_path / "queries.csv").write_text("0\n")

    def table(name, *words):
        result = ask(name, file, *words, "--undirected")
        assert (result.stderr.count("k_truss(k + 2)"), "kf" in result.stdout) == (1, False)
        return [line.split() for line in result.stdout.splitlines()]

    truss = nx.k_truss(club, 3 + 2)
    size = [str(len(truss)), str(2 * truss.size())]
    assert table("levels", 0) == [["k", "vertices", "arcs"], ["3", *size]]
    assert [row[0] for row in table("levels", 0, "--communities")] == ["k", "0", "1", "2", "3"]
    assert [row[:4] for row in table("groups", "--kf", 3)] == [
        ["group", "k", "vertices", "arcs"],
        ["0", "3", *size],
    ]
    assert table("scores")[:2] == [["vertex", "k"], ["0", "3"]]
    assert ["k_max", "3"] in table("status")
    assert table("truss", 0, "--kf", 3)[0][4:9] == ["at", "k", "=", "3:", size[0]]
    assert [row[:2] for row in table("community", "--queries", queries)] == [["query", "k"], ["0", "3"]]
    scores = ask("scores", file, "--undirected", "--format", "csv").stdout
    assert scores.splitlines()[:2] == ["vertex,kc_max,kf_max,kc,kf", "0,3,3,3,3"]


def test_show_names_the_vertices_of_groups_scores_and_rankings(ask, tmp_path):
    people = nx.DiGraph(sorted(clique("abc") | {("c", "d")}))
    people.add_nodes_from([("a", {"name": "=Ann", "score": 1234.56}), ("b", {"name": "Bob"})])
    nx.write_graphml(people, file := tmp_path / "people.graphml")

    assert ask("groups", file, "--show", "name, score").stdout.splitlines() == [
        "group  kc  kf  vertices  arcs  members  members.name  members.score",
        "a      1   1   3         6     a, b, c  =Ann, Bob,    1234.56, ,",
    ]
    [group] = json.loads(ask("groups", file, "--show", "name", "--format", "json").stdout)
    assert group["members.name"] == ["=Ann", "Bob", None]
    scores = ask("scores", file, "--show", "name", "--format", "csv").stdout.splitlines()
    assert scores[:4] == ["vertex,kc_max,kf_max,kc,kf,name", "a,1,1,1,1,'=Ann", "b,1,1,1,1,Bob", "c,1,1,1,1,"]
    ranking = ask("related", file, "a", "--show", "score,name").stdout.splitlines()
    assert [row.split() for row in ranking[:2]] == [
        ["vertex", "score", "score_", "name"],
        ["a", "1", "1234.56", "=Ann"],
    ]
    for words in (["groups", file], ["scores", file], ["related", file, "a"]):
        assert "did you mean 'name'" in ask(*words, "--show", "nane").stderr
    assert ask("groups", file, "--show", "name", "--kc", 5).returncode == 0


def test_show_adds_the_properties_of_nodes_and_relationships(db, things, command):
    things.link([("a", "b")])
    things.built(clique("abc"))
    rows(db, "MATCH (n:Thing) WHERE n.id < 'c' SET n.name = '=' + toUpper(n.id), n.`\x1b[2J` = 1")
    rows(db, "MATCH (:Thing {id: 'a'})-[r]->() SET r.amount = 1234.56, r.days = [date('2024-02-29')]")

    def shown(*options):
        return command("community", "things", "a", "--show", *options)

    assert shown("name, amount", "--format", "csv").stdout.splitlines()[:5] == [
        "source,target,amount,source.name,target.name",
        *["a,b,1234.56,'=A,'=B"] * 2,
        "a,c,1234.56,'=A,",
        "b,a,,'=B,'=A",
    ]
    assert "1234.56" in shown("amount").stdout
    assert "2024-02-29" in shown("days", "--format", "csv").stdout
    assert "\x1b" not in shown("\x1b[2J").stdout
    assert len(json.loads(shown("name", "--format", "json").stdout)["edges"]) == 6
    assert json.loads(shown("name", "--vertices", "--format", "json").stdout)["nodes"][1:] == [
        {"vertex": "b", "name": "=B"},
        {"vertex": "c", "name": None},
    ]
    assert "did you mean 'amount'" in shown("amont", "--save", "unsaved").stderr
    assert "No node of the answer has the property 'amount'" in shown("amount", "--vertices").stderr
    assert shown("amount", "--kc", 5).returncode == 0
    assert db.graph("things").answers().empty


def test_explain_and_saved_answers(db, things, command):
    things.built(clique("abc") | {("c", "d")})
    explain = ("truss", "things", "a", "--explain")
    assert command(*explain, "b").stdout.splitlines()[3:5] == [
        "source  target  cycles  flows",
        "a       b       c       c",
    ]
    assert "'d' is left out: it is in no (1, 1)-truss." in command(*explain, "d").stdout
    as_csv = command(*explain, "d", "--format", "csv")
    assert (as_csv.stdout, "left out" in as_csv.stderr) == ("source,target,cycles,flows\n", True)
    absent = json.loads(command(*explain, "d", "--format", "json").stdout)["explanation"]
    assert (absent["cause"], absent["level"], absent["arcs"]) == ("below the level", [0, 0], [])
    assert "goes without" in command(*explain, "b", "--vertices").stderr

    assert "goes with --save" in command("truss", "things", "a", "--no-link").stderr
    for options in (["one"], ["two", "--no-link"], ["three"]):
        command("community", "things", "a", "--save", *options)
    assert command("answers", "things", "--delete", "three").stdout == "Deleted 1 saved answer.\n"
    saved = json.loads(command("answers", "things", "--format", "json").stdout)
    assert [(answer["name"], answer["linked"]) for answer in saved] == [("one", True), ("two", False)]
    assert command("answers", "things", "--delete-all").stdout == "Deleted 2 saved answers.\n"
    assert command("answers", "things").stdout.count("\n") == 1


def test_a_graph_named_like_a_new_query_still_gets_all_its_queries(db, things, command):
    things.link(clique("abc"))
    db.attach("groups", label="Thing", type="TO", key="id")
    assert command("cypher", "groups").stdout.count(";\n") == len(LIBRARY) - 1
    one = command("cypher", "groups", "--graph", "groups", "--min-size", 7, "--limit", 9).stdout
    assert one == db.graph("groups").cypher("groups", min_size=7, limit=9)
