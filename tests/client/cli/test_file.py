"""Questions to a file with `--file`, which need no server."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests import naive
from tests.graphs import as_frame, clique, clustered

ARCS = clique("abcd") | {("d", "e")}
QUESTIONS = ["community a", "truss a", "levels a", "related a", "groups", "scores", "status"]


@pytest.mark.newest_server_only
@pytest.mark.slow
def test_a_file_gets_the_answers_of_a_stored_graph(ask, command, tmp_path):
    arcs = clustered(5, vertices=20, groups=5)
    as_frame(arcs).assign(weight=1.5).to_csv(file := tmp_path / "g.csv", index=False)
    assert command("load", file, "--build").returncode == 0
    vertex = max(naive.vertices(arcs), key=lambda vertex: sum(vertex in arc for arc in arcs))
    for question in [
        f"community {vertex} --show weight",
        f"truss {vertex} --kf 1",
        f"levels {vertex} --communities",
        f"related {vertex} --show id",
        "groups --kf 1 --show id",
        "scores --kc 1 --show id",
    ]:
        name, *words = [*question.split(), "--format", "json"]
        assert json.loads(ask(name, file, *words).stdout) == json.loads(command(name, "g", *words).stdout)


@pytest.mark.parametrize("question", QUESTIONS)
def test_each_question_takes_the_options_of_reading_and_no_database(ask, tmp_path, monkeypatch, question):
    monkeypatch.setenv("CONDTRUSS_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("NEO4J_URI", "not an address")
    lines = ["Calls of May", "x!y", *(f"{v}!{u}" for u, v in sorted(ARCS))]
    (file := tmp_path / "arcs.dat").write_text("\n".join(lines))
    reading = ["--file-format", "csv", "--skip", 1, "--delimiter", "!", "--source", "y", "--target", "x"]
    name, *words = [*question.split(), "--format", "csv"]
    result = ask(name, file, *words, *reading, "--threads", 1)
    assert (result.returncode, result.stdout) == (0, ask(name, ARCS, *words).stdout)
    assert "Found 13 edges" in result.stderr
    assert not (tmp_path / "home").exists()


def test_standard_input(ask, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"from,to\na,b\nb,c\nc,a\n")))
    assert ask("truss", "-", "a").stdout.startswith("Maximal truss of a at (1, 0): 3 vertices, 3 arcs")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("community --file absent.csv a --save s", "goes without --save."),
        ("truss --file absent.csv a --via skyline", "goes without --via."),
        ("scores --file absent.csv --write", "goes without --write."),
        ("scores --file absent.csv --prefix p_", "goes without --prefix."),
        ("status --file absent.csv --verify", "goes without --verify."),
        ("groups --file absent.csv --database d --env-file e", "goes without --database, --env-file."),
        ("levels g a --no-header --skip 0 --threads 1", "leave out --no-header, --skip, --threads."),
        ("community --file absent.csv", "at least one query vertex"),
        ("community --file absent.csv a --explain b --vertices", "--explain goes without"),
        ("community --file absent.csv a", "no such file"),
        ("community a --file calls.csv", "Put the file 'calls.csv' before the vertices."),
        ("status --file", "Name the file"),
        ("community calls.csv a", "'calls.csv' is a file: add --file"),
        ("build calls.csv", "'calls.csv' is a file: store it first"),
    ],
)
def test_a_mistake_is_named_before_any_long_work(offline_command, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CONDTRUSS_HOME", str(tmp_path / "home"))
    Path("calls.csv").write_text("a,b\nb,c\nc,a\n")
    result = offline_command(*words.split())
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert message in result.stderr
    assert not (tmp_path / "home").exists()


@pytest.mark.newest_server_only
def test_a_stored_graph_goes_before_a_file_of_its_name(things, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    things.built(ARCS)
    for name in ("things", "others"):
        Path(name).write_text("x,y\n")
    assert command("levels", "things", "a", "--format", "csv").stdout.endswith("2,2,4,12\n")
    assert "'others' is a file: add --file" in command("levels", "others", "a").stderr


def test_help_imports_nothing_heavy_and_describes_every_option():
    script = """
import sys, typer
from condtruss.cli.main import app
root = typer.main.get_command(app)
commands = [*root.commands.values(), *root.commands["server"].commands.values()]
print([(each.name, option.name) for each in commands for option in each.params if not option.help])
for name in root.commands:
    app([name, "--help"], standalone_mode=False)
print(sorted({"numba", "numpy", "pandas", "neo4j"} & set(sys.modules)))
"""
    environment = os.environ | {"COLUMNS": "100"}
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
    lines = run.stdout.splitlines()
    assert (run.stderr, lines[0], lines[-1]) == ("", "[]", "[]")
    assert run.stdout.count("Take GRAPH as a file") == len(QUESTIONS)
