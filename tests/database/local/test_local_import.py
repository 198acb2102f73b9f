"""The offline importer replaces an empty database, and only an empty one. A load survives its failure."""

import errno
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import polars  # noqa: F401 (its signal handler makes the system resume a wait that has no timeout)
import pytest

import condtruss
from condtruss import Database
from condtruss.database import connection
from condtruss.database.local import import_files, importer, java
from condtruss.database.local.home import Home
from condtruss.database.local.importer import NotImportedError, Tables
from condtruss.graphs import open_database
from condtruss.loader.writing import offline_import
from condtruss.runtime.background import in_background
from tests.databases import census, one, raw_pairs
from tests.graphs import as_frame, clique
from tests.servers import ask

pytestmark = [pytest.mark.slow, pytest.mark.newest_server_only]

ARCS = "MATCH (u:words)-[:LINKS_TO]->(v) RETURN u.id + v.id AS arc ORDER BY arc"
OUR_INDEXES = "SHOW INDEXES YIELD name, state WHERE name STARTS WITH 'condtruss' RETURN collect(state)"
WORDS = {"words": pd.DataFrame({":ID": [0, 1, 2], "id": list("abc")})}
TABLES = Tables(WORDS, {"LINKS_TO": pd.DataFrame({":START_ID": [0, 1], ":END_ID": [1, 2]})})

KILLED_WHILE_IMPORTING = """
import os, signal, sys
from condtruss.database.local import java
from condtruss.database.local.server import LocalServer
from tests.database.local.test_local_import import TABLES
launch = java.launch
java.launch = lambda *arguments: (launch(*arguments), os.kill(os.getpid(), signal.SIGKILL))
LocalServer(sys.argv[1]).import_offline(TABLES, lambda: True)
"""


@pytest.fixture
def empty_home(local_server, monkeypatch):
    """The default server, not yet started, into which even a small load goes by the importer."""
    local = local_server()
    monkeypatch.setenv("CONDTRUSS_HOME", str(local.home))
    monkeypatch.setattr(offline_import, "LEAST_EDGES", 1)
    return local


def interrupt(*_):
    raise KeyboardInterrupt


def test_a_failed_import_changes_nothing_and_the_next_one_works(local_server, monkeypatch):
    local = local_server()
    broken = Tables(WORDS, {"LINKS_TO": pd.DataFrame({":START_ID": [0], ":END_ID": ["nowhere"]})})
    with pytest.raises(NotImportedError, match="nowhere"):
        local.import_offline(broken, lambda: True)
    assert local.is_new

    monkeypatch.setattr(connection, "_READ_RETRY_SECONDS", 0.5)
    import_store, asked, settings = importer.import_store, [], local.start()
    with Database(connection.Connection.open(settings), local) as db:

        def asking_meanwhile(*arguments):
            asked.append(in_background(db.graphs))
            import_store(*arguments)

        monkeypatch.setattr(importer, "import_store", asking_meanwhile)
        local.import_offline(TABLES, lambda: ask(settings, ARCS) == [])
        assert asked[0].result() == []  # it has waited for the server to come back
    assert not local.is_restarting()
    assert ask(settings, ARCS) == ["ab", "bc"]
    assert ask(settings, "CREATE (n:Later) RETURN count(n)") == [1]
    assert not list(local.home.glob("neo4j/import*"))


def test_data_is_never_overwritten(local_server):
    local = local_server()
    settings = local.start()
    with pytest.raises(NotImportedError, match="someone else"):
        local.import_offline(TABLES, lambda: False)

    def empty_but_written_right_after():
        ask(settings, "CREATE (:Late)")
        return True

    with pytest.raises(NotImportedError, match="someone else"):
        local.import_offline(TABLES, empty_but_written_right_after)
    assert ask(settings, "MATCH (n) RETURN DISTINCT labels(n)") == [["Late"]]


def test_a_store_that_was_half_moved_is_dropped_from_a_new_home_and_finished_in_a_used_one(
    local_server, monkeypatch
):
    local, rename = local_server(), Path.rename

    def interrupted(path, target):
        return interrupt() if "transactions" in path.parts else rename(path, target)

    for arcs in ([], ["ab", "bc"]):
        with monkeypatch.context() as patch:
            patch.setattr(Path, "rename", interrupted)
            with pytest.raises(KeyboardInterrupt):
                local.import_offline(TABLES, lambda: True)
        assert ask(local.start(), ARCS) == arcs


def test_the_next_command_deletes_the_files_of_a_killed_import_and_ends_its_importer(local_server):
    local = local_server()
    command = [sys.executable, "-c", KILLED_WHILE_IMPORTING, local.home]
    assert subprocess.run(command, cwd=Path(__file__).parents[3]).returncode == -signal.SIGKILL
    of_an_earlier_release, of_the_user = local.home / "csv-k3_x9a0z" / "graph", local.home / "csv-archives"
    for folder in (of_an_earlier_release, of_the_user):
        folder.mkdir(parents=True)
        (folder / "0-0.csv").write_text("id\na\n")
    assert len(list(local.home.rglob("*.csv"))) == 4
    local.stop()
    assert list(local.home.rglob("*.csv")) == [of_the_user / "0-0.csv"]
    assert not java.find(local.home / "neo4j" / "importing")


def test_ctrl_c_ends_the_importer_before_it_is_done(tmp_path, monkeypatch):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(30)"])

    def launch(*_):
        threading.Timer(1, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
        return child

    monkeypatch.setattr(java, "launch", launch)
    with pytest.raises(KeyboardInterrupt):
        importer._run(Home(tmp_path), [], "1g", {})
    assert child.wait() == -signal.SIGKILL


@pytest.mark.parametrize("is_same_process", [False, True])
def test_the_next_call_finishes_an_import_that_was_interrupted(empty_home, monkeypatch, is_same_process):
    with open_database(None, database=None) as db:
        with monkeypatch.context() as patch:
            if is_same_process:
                patch.setattr(offline_import, "create_schema", interrupt)
            else:  # before the server's first start
                patch.setattr(importer, "install_store", interrupt)
            with pytest.raises(KeyboardInterrupt):
                db.load(as_frame(clique("abc")), "g", build=True)
        assert not empty_home.is_new
        with db if is_same_process else condtruss.connect() as later:
            assert not later.graph("g").status().built
            assert census(later) == {"g": 3, "LINKS_TO": 6, "TrussGraph": 1}
            assert one(later, OUR_INDEXES) == ["ONLINE"] * 7


def test_a_load_goes_by_transactions_and_says_why_if_the_importer_fails(empty_home, monkeypatch):
    edges = as_frame(clique("ab")).assign(text=["x" * 5_000_000, "y"])

    def full_disk(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def reason(graph):
        assert raw_pairs(db, graph.name) == [("a", "b"), ("b", "a")]
        assert one(db, f"MATCH (:{graph.name})-[r]->() RETURN max(size(r.text))") == 5_000_000
        assert not list(empty_home.home.rglob("*.csv"))
        assert graph.load_report[-1].startswith("Loaded by transactions")
        return graph.load_report[-1]

    with open_database(None, database=None) as db:
        assert "it failed: " in reason(db.load(edges, "g"))
        assert "needs an empty database" in reason(db.load(edges, "second"))
        db.graph("g").drop(data=True)
        db.graph("second").drop(data=True)
        monkeypatch.setattr(import_files, "write_frame", full_disk)
        assert os.strerror(errno.ENOSPC) in reason(db.load(edges, "g"))
