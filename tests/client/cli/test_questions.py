"""The commands for groups, scores, explanations, data and saved answers."""

import json

from condtruss.queries.cypher_library import LIBRARY
from tests.databases import rows
from tests.graphs import clique


def test_groups_and_scores(things, command):
    things.built(clique(range(8)) | clique([20, 21, 22]) | {(0, 20), (0, 30)})
    assert command("groups", "things").stdout.splitlines() == [
        "group  kc  kf  vertices  arcs  members",
        "0      6   6   8         56    0, 1, 2, 3, 4, 5 and 2 more",
        "20     1   1   3         6     20, 21, 22",
    ]
    large = command("groups", "things", "--kc", 1, "--min-size", 4, "--format", "json").stdout
    assert [group["members"] for group in json.loads(large)] == [list(range(8))]
    assert len(command("groups", "things", "--limit", 1).stdout.splitlines()) == 2
    assert "no such group" in command("groups", "things", "--kf", 7).stderr
    scores = command("scores", "things", "--kf", 1, "--format", "csv").stdout.splitlines()
    assert [scores[0], *scores[-2:]] == ["vertex,kc_max,kf_max,kc,kf,group", "22,1,1,1,1,20", "30,0,0,0,0,"]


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
