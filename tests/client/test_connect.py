"""The ways to open a database."""

import logging

import neo4j
import pytest

import condtruss
from tests.databases import connect


def test_a_driver_that_is_passed_in_stays_open(things, server):
    things.built({(1, 2)})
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


def test_credentials_without_an_address_do_not_start_the_local_server():
    with pytest.raises(condtruss.CondTrussError, match="needs a URI"):
        condtruss.connect(password="secret")


def test_the_public_names():
    assert dir(condtruss) == sorted(condtruss.__all__)
    assert all(getattr(condtruss, name).__doc__ for name in condtruss.__all__)
