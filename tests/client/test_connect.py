"""The ways to open a database."""

import logging
import os

import neo4j
import pytest

import condtruss
from condtruss.database import connection
from tests.databases import connect
from tests.servers import HAS_CYPHER_25, VERSION, ask


def test_a_driver_that_is_passed_in_stays_open(things, server):
    things.link({(1, 2)})
    things.attach()
    with neo4j.GraphDatabase.driver(server.uri, auth=(server.username, server.password)) as driver:
        with condtruss.connect(driver, database="neo4j") as db:
            assert db.driver is driver
            assert db.graphs() == ["things"]
        assert driver.execute_query("RETURN 1").records[0][0] == 1
    with pytest.raises(condtruss.CondTrussError, match="closed"):
        db.graphs()


def test_queries_are_sent_as_reads_and_no_password_shows(things, server, caplog):
    things.built({(1, 2), (2, 3), (3, 1)}).write_skylines()
    with caplog.at_level(logging.DEBUG, "neo4j"), connect(server) as db:
        graph = db.graph("things")
        results = [graph.truss(1), graph.community(1, via="skyline"), graph.levels(1), graph.related(1)]
        shown = repr([db, graph, results, graph.status(verify=True), graph.skylines()])
    openings = [
        line
        for line in caplog.messages
        if "C: BEGIN" in line or ("C: RUN" in line and not line.endswith("{}"))
    ]
    assert len(openings) > 10
    assert all("'mode': 'r'" in line for line in openings)
    assert server.password not in caplog.text + shown


OWN_SOCKET = """SHOW TRANSACTIONS YIELD currentQuery, clientAddress
                WHERE currentQuery CONTAINS 'clientAddress' RETURN clientAddress"""


def succeeds_in_a_fork(check):
    if not (child := os.fork()):
        try:
            os._exit(0 if check() else 1)
        finally:
            os._exit(2)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
def test_the_child_of_a_fork_has_its_own_connection(things, server):
    things.link({(1, 2)})
    things.attach()
    with connect(server) as db:
        graph, parents = db.graph("things"), db._connection.read(OWN_SOCKET)

        def asks_and_closes():
            with db:
                return graph.status().nodes == 2 and db._connection.read(OWN_SOCKET) != parents

        assert succeeds_in_a_fork(asks_and_closes)
        assert succeeds_in_a_fork(lambda: db.close() is None)
        assert db._connection.read(OWN_SOCKET) == parents
        given = condtruss.connect(db.driver)

        def is_refused():
            with pytest.raises(condtruss.ServerError, match="after the fork"):
                given.graphs()
            return True

        assert succeeds_in_a_fork(is_refused)


@pytest.mark.parametrize("version", ["4.4.41", "5.9.0", "5.25.1"])
def test_an_old_version_is_refused(version):
    with pytest.raises(
        condtruss.ServerError, match=f"runs Neo4j {version}, and condtruss needs 5.26 or newer"
    ):
        connection.check_version(version)


def test_connecting_checks_the_servers_version(server, monkeypatch):
    for supported in ("5.26.0", "5.27-aura", "2025.01.0"):
        connection.check_version(supported)
    monkeypatch.setattr(connection, "_OLDEST_SERVER", (9999, 1))
    with pytest.raises(condtruss.ServerError, match=f"runs Neo4j {VERSION},"):
        connect(server)


@pytest.mark.skipif(not HAS_CYPHER_25, reason="this server has only Cypher 5")
def test_a_pattern_is_read_in_the_databases_own_cypher_version(db, things, server):
    things.link({(1, 2), (2, 3), (3, 1), (3, 4)})
    condition = "allReduce(sum = 0, id IN [source.id, target.id] | sum + id, sum < 7)"
    pattern = f"(source)-[:TO]->(target) WHERE {condition}"
    with pytest.raises(neo4j.exceptions.ClientError):
        ask(server, f"CYPHER 5 MATCH {pattern} RETURN 1")
    assert db.attach("few", label="Thing", key="id", pattern=pattern, build=True).status().arcs == 3


def test_credentials_without_an_address_do_not_start_the_local_server():
    with pytest.raises(condtruss.CondTrussError, match="needs a URI"):
        condtruss.connect(password="secret")


def test_the_public_names():
    assert dir(condtruss) == sorted(condtruss.__all__)
    assert all(getattr(condtruss, name).__doc__ for name in condtruss.__all__)
