"""Interrupt a load into an empty home at each of its steps, and check what the next command finds."""

import os
import signal
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

from condtruss import Database
from condtruss.database import schema
from condtruss.database.local import import_files, importer, java, startup
from condtruss.database.local.server import LocalServer
from condtruss.database.writer import Writer
from condtruss.loader.writing import offline_import
from tests.databases import assert_index_of, assert_no_debris, census, one, raw_pairs
from tests.graphs import as_frame, clique
from tests.servers import SMALL, VERSION

ARCS = clique(range(5)) | clique(range(4, 8))
OUR_INDEXES = "SHOW INDEXES YIELD name, state WHERE name STARTS WITH 'condtruss' RETURN collect(state)"
# The signal comes when this function has returned so many times.
STEPS = {
    "writing the files": (import_files, "write_frame", 2),
    "importing": (java, "launch", 1),
    "imported": (importer, "import_store", 1),
    "moving the store": (Path, "rename", 2),
    "starting the server": (java, "launch", 2),
    "started": (startup, "start", 1),
    "creating indexes": (schema, "add_rule", 2),
    "indexes created": (offline_import, "create_schema", 1),
    "graph finished": (Writer, "close_journal", 1),
    "writing the index": (Writer, "commit", 1),
}
FAULTS = [(step, number) for step in STEPS for number in (signal.SIGINT, signal.SIGKILL)]


def interrupt_a_first_load(forks, step, number):
    """Returns what the next command found: no graph, or the whole one."""
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(Path(home), version=VERSION, config=SMALL)
        loader = forks.Process(target=_load, args=(server, step, number))
        try:
            loader.start()
            loader.join(600)
            assert loader.exitcode == (0 if number == signal.SIGINT else -number), "it hung or was not hit"
            with Database(None, server) as db:
                return _check(db, server)
        except AssertionError as error:
            error.add_note(f"after {number.name} at the step {step!r}")
            raise
        finally:
            loader.kill()
            server.stop()


def _load(server, step, number):
    owner, name, calls = STEPS[step]
    function, returned = getattr(owner, name), count(1)

    def and_then_the_signal(*arguments, **options):
        result = function(*arguments, **options)
        if next(returned) == calls:
            os.kill(os.getpid(), number)
        return result

    signal.signal(signal.SIGINT, signal.default_int_handler)
    setattr(owner, name, and_then_the_signal)
    offline_import.LEAST_EDGES = 1
    with suppress(KeyboardInterrupt), Database(None, server) as db:
        db.load(as_frame(ARCS), "g", build=True)
        raise AssertionError("the load was not interrupted")


def _check(db, server):
    if is_loaded := db.graphs() == ["g"]:
        assert raw_pairs(db, "g") == sorted(ARCS)
        indexes = one(db, OUR_INDEXES)
    else:
        assert not census(db)
    assert not list(server.home.rglob("*.csv"))
    assert not java.find(server.home / "neo4j" / "importing")

    graph = db.graph("g") if is_loaded else db.load(as_frame(ARCS), "g")
    graph.refresh()
    assert not is_loaded or indexes == one(db, OUR_INDEXES), "only a write created the indexes"
    assert_index_of(graph, ARCS)
    assert_no_debris(db, graph)
    return "the whole graph" if is_loaded else "no graph"
