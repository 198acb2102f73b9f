"""The command line, as people and scripts use it."""

import csv
import io
import json
import os
import socket
import subprocess
import sys

import pytest

from tests.databases import census, raw_pairs, rows
from tests.graphs import as_frame, clique

pytestmark = pytest.mark.newest_server_only

HOSTILE = ["=1+1", "[bold]x[/bold]", "\x1b[31mred", 'a "b", c', "line\rbreak", "-5"]


def heavy_imports(process):
    _, notes = process.communicate()
    assert process.returncode == 0, notes
    return {line.split("|")[-1].strip() for line in notes.splitlines()} & {"numba", "pandas", "neo4j", "jgo"}


def test_from_a_file_to_answers_and_back_to_nothing(db, command, tmp_path):
    arcs = clique(["7", "07", "007", "x"]) | {("x", "y")}
    as_frame(arcs).to_csv(file := tmp_path / "edges.csv", index=False)
    assert "5 nodes and 13 relationships" in command("load", file, "--name", "g").stdout
    assert json.loads(command("build", "g", "--write-skylines", "--format", "json").stdout)["kf_max"] == 2

    found = command("community", "g", "007", "--format", "json", "--via", "skyline", "--save", "s")
    answer = json.loads(found.stdout)
    assert (answer["query"], answer["vertices"], answer["arcs"]) == (["007"], ["007", "07", "7", "x"], 12)
    assert "default level: --kc 2 --kf 2" in found.stderr
    listed = command("truss", "g", "y", "--kc", "0", "--format", "csv").stdout
    assert list(csv.reader(io.StringIO(listed))) == [["source", "target"], *map(list, sorted(arcs))]
    assert command("levels", "g", "x", "--format", "csv").stdout == "kc,kf,vertices,arcs\n2,2,4,12\n"
    assert command("related", "g", "y", "--limit", "2").stdout.split()[2::2] == ["y", "x"]
    assert len(rows(db, command("cypher", "arcs", "--vertex", "7", "--kf", "1").stdout)) == 12

    assert command("cypher", "g").stdout.count(";\n") + 1 == len(command("cypher").stdout.splitlines()) == 15

    empty = command("truss", "g", "y", "--kf", "1", "--format", "csv")
    assert (empty.returncode, empty.stdout) == (0, "source,target\n")
    assert "'y' is in no (0, 1)-truss" in empty.stderr

    (tmp_path / "more.txt").write_text("y x\ny 7\n")
    assert "Updated in place (arcs added: 2" in command("update", "g", "--add", tmp_path / "more.txt").stdout
    assert "Nothing to change" in command("refresh", "g").stdout
    state = command("status", "g", "--verify", "--html", tmp_path / "summary.html", "--format", "json")
    assert (json.loads(state.stdout)["stale"], json.loads(state.stdout)["arcs"]) == (False, 15)
    assert "Summary of g" in (tmp_path / "summary.html").read_text(encoding="utf-8")
    assert command("status", "--format", "csv").stdout.splitlines()[1] == "g,5,15,True,False"

    assert "--yes" in command("drop", "g", "--data").stderr
    assert len(raw_pairs(db, "g")) == 15
    assert command("drop", "g", "--data", "--yes").returncode == 0
    assert not census(db)


@pytest.mark.slow
def test_update_takes_the_options_of_reading(db, command, tmp_path):
    db.load(as_frame(clique("abc")), "g", build=True)
    (file := tmp_path / "more.csv").write_text("p;q\nd;a\n")
    command("update", "g", "--add", file, "--source", "q", "--target", "p", "--remove-arc", "a", "b")
    command("update", "g", "--add-arc", "c", "e", "--undirected")
    assert set(raw_pairs(db, "g")) == clique("abc") - {("a", "b")} | {("a", "d"), ("c", "e"), ("e", "c")}


def test_a_large_table_shows_its_first_rows_and_how_to_get_all(ask):
    arcs = clique(range(7)) | {(0, 7)}
    cut, whole = ask("truss", arcs, "0"), ask("truss", arcs, "0", "--all")
    assert cut.stdout.startswith("Maximal truss of 0 at (5, 5): 7 vertices, 42 arcs")
    assert "first 20 of 42 rows: --all" in cut.stderr
    assert len(whole.stdout.splitlines()) - len(cut.stdout.splitlines()) == 22


def test_ids_stay_text_in_every_format(ask, tmp_path):
    edges = [{"source": u, "target": v} for u, v in sorted(clique(HOSTILE))]
    (file := tmp_path / "g.json").write_text(json.dumps(edges))

    def vertices(*options):
        return ask("truss", file, "=1+1", "--vertices", *options).stdout

    def cells(text):
        return {row[0] for row in csv.reader(io.StringIO(text, newline=""))} - {"vertex"}

    assert "\x1b" not in vertices()
    assert {"[bold]x[/bold]", "\\x1b[31mred", "line\\rbreak"} < set(vertices().splitlines())
    assert json.loads(vertices("--format", "json"))["vertices"] == sorted(HOSTILE)
    assert cells(vertices("--format", "csv")) == {"'=1+1", *HOSTILE[1:]}
    assert cells(vertices("--format", "csv", "--exact")) == set(HOSTILE)
    assert "\x1b" not in ask("truss", file, "\x1b[31mrod").stderr


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("a\nnobody\n\n# a comment\na,e\n", [12, None, 13]),
        (
            "\ufeffMy queries\r\n\r\nKF;Vertex 1;Vertex 2;note\r\n0;a;;x\r\nhigh;a;;\r\n;a;b;\r\n",
            [12, None, 12],
        ),
    ],
)
@pytest.mark.filterwarnings("default:The query's default level is")
def test_a_file_of_queries(ask, tmp_path, text, arcs):
    graph = clique("abcd") | {("d", "e")}
    (tmp_path / "queries.csv").write_bytes(text.encode())
    result = ask("community", graph, "--queries", tmp_path / "queries.csv", "--format", "json")
    assert [row["arcs"] for row in json.loads(result.stdout)] == arcs
    assert json.loads(result.stdout)[0]["members"] == list("abcd")
    assert "1 of 3 queries failed" in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("truss thing a", "did you mean 'things'"),
        ("community things alise", "did you mean 'alice'"),
        ("truss things alice --kc -1", "kc must be"),
        ("truss things", "at least one query vertex"),
        ("load missing.csv", "no such file"),
        ("cypher arks", "did you mean 'arcs'"),
        ("build things --memory 1", "--memory"),
        ("status --database nowhere", "nowhere"),
        ("status --env-file missing.env", "env file"),
    ],
)
def test_an_error_is_one_line_and_a_failing_exit(things, command, words, message):
    things.built(clique(["alice", "bob", "cy"]))
    result = command(*words.split())
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert message in result.stderr


@pytest.mark.slow
def test_a_wrong_password_a_server_that_is_down_and_an_env_file(command, server, monkeypatch, tmp_path):
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-secret")
    refused = command("status")
    assert (refused.returncode, "not-the-secret" in refused.stderr) == (1, False)
    assert "refused the user name or password" in refused.stderr

    routed = server.uri.replace("bolt://", "neo4j://")
    (tmp_path / "aura.txt").write_text(
        f"NEO4J_URI={routed}\nNEO4J_PASSWORD={server.password}\nNEO4J_DATABASE=neo4j\n"
    )
    (tmp_path / "g.csv").write_text("a,b\nb,c\nc,a\n")
    for words in (["load", tmp_path / "g.csv"], ["build", "g"], ["truss", "g", "a"]):
        result = command(*words, "--env-file", tmp_path / "aura.txt")
    assert "at (1, 0): 3 vertices, 3 arcs" in result.stdout

    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert (
            "does not answer"
            in command("status", "--uri", f"bolt://127.0.0.1:{closed.getsockname()[1]}").stderr
        )


@pytest.mark.slow
def test_a_truss_imports_no_compiler(things, spawn):
    things.built(clique("abc"))
    process = spawn("-X", "importtime", "-m", "condtruss", "truss", "things", "a")
    assert heavy_imports(process) == {"pandas", "neo4j"}


def test_version_and_completion():
    def output(*words, **variables):
        command = [sys.executable, "-m", "condtruss", *words]
        return subprocess.run(
            command, capture_output=True, text=True, check=True, env=os.environ | variables
        ).stdout

    assert output("--version").startswith("condtruss 0.")
    completed = output(_CONDTRUSS_COMPLETE="complete_bash", COMP_WORDS="condtruss com", COMP_CWORD="1")
    assert completed.split() == ["community"]
