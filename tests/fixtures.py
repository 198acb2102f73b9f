"""Fixtures built on the public interface."""

import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import condtruss
from condtruss.database import batches
from tests.databases import Things, connect, environment, rows, wipe
from tests.graphs import as_frame


@pytest.fixture(scope="session")
def shared_db(server):
    with connect(server) as db:
        yield db


@pytest.fixture
def db(shared_db):
    """A database without nodes."""
    wipe(shared_db)
    return shared_db


@pytest.fixture
def as_a_user(db, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, value in environment(server).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.fixture
def declare(db):
    """Creates a user's "CONSTRAINT name FOR ..." or "INDEX name FOR ...", and drops it afterwards."""
    made = []

    def create(definition):
        rows(db, f"CREATE {definition}")
        rows(db, "CALL db.awaitIndexes()")
        made.append(" ".join(definition.split()[:2]))

    yield create
    for name in made:
        rows(db, f"DROP {name} IF EXISTS")


@pytest.fixture
def in_steps(monkeypatch):
    """From its call on, small loads go the way of those that are too large for one transaction."""

    def shrink(batch_rows=2):
        monkeypatch.setattr(batches, "WHOLE_ROWS", 0)
        monkeypatch.setattr(batches, "BATCH_ROWS", batch_rows)

    return shrink


@pytest.fixture
def things(db):
    return Things(db)


def built_in_memory(pairs):
    """Reading would turn keys of both types into text, so the text ones come by an update, as they can."""
    integers = {pair for pair in pairs if not any(isinstance(key, str) for key in pair)}
    graph = condtruss.build(as_frame(integers or pairs), "things")
    if integers and (others := set(pairs) - integers):
        graph.update(add=sorted(others, key=repr))
    return graph


@pytest.fixture(
    params=[
        "memory",
        pytest.param("neo4j", marks=[pytest.mark.database, pytest.mark.xdist_group("database")]),
    ]
)
def built(request):
    """Indexes some pairs, in memory for one run of the test and in Neo4j for another."""
    build = built_in_memory if request.param == "memory" else request.getfixturevalue("things").built

    def quietly(pairs):
        with warnings.catch_warnings():  # small graphs are often without cycles, and look misread
            warnings.simplefilter("ignore", UserWarning)
            return build(pairs)

    return quietly


@pytest.fixture
def command(db, server, offline_command, monkeypatch):
    """As `offline_command`, connected to the shared server."""
    for name, value in environment(server).items():
        monkeypatch.setenv(name, value)
    return offline_command


@pytest.fixture
def offline_command(capsys, monkeypatch):
    """Runs the command line in this process, and gives its exit code, output and notes."""
    from condtruss.cli.main import run

    monkeypatch.setattr("signal.signal", lambda *_: None)

    def call(*words):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["condtruss", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            run()
        return subprocess.CompletedProcess(words, ending.value.code or 0, *capsys.readouterr())

    return call


@pytest.fixture
def spawn(server):
    """Starts Python processes that are connected to the shared server, and ends them afterwards."""
    children = []

    def start(*arguments):
        variables = os.environ | environment(server)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        children.append(subprocess.Popen([sys.executable, *arguments], env=variables, **pipes))
        return children[-1]

    yield start
    for child in children:
        child.kill()
        child.communicate()
