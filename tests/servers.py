"""Real Neo4j servers for the tests, which never use the one in NEO4J_URI or the user's local one.

TEST_NEO4J_VERSION chooses the release. TEST_NEO4J_HOME names a folder for servers to reuse and leave running.

Our statements name no Cypher version, since they hold users' patterns, which are in their database's own. So
both are tested: the shared server has Cypher 25 where it can, like Neo4j's Docker image, and 5.26 and the
tests' own servers have Cypher 5, like the local server.
"""

import os
import secrets
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import neo4j
import pytest

from condtruss.database.local import java
from condtruss.database.local.configuration import HEAP, LOOPBACK, PAGE_CACHE
from condtruss.database.local.ecj import plugin_jar
from condtruss.database.local.releases import DEFAULT_VERSION, release
from condtruss.database.local.server import LocalServer
from condtruss.database.settings import Settings

VERSION = os.environ.get("TEST_NEO4J_VERSION") or DEFAULT_VERSION
SMALL = {HEAP: "1g", PAGE_CACHE: "256m"}
HAS_CYPHER_25 = not VERSION.startswith("5.")


@pytest.fixture(scope="session", autouse=True)
def without_javas_optimiser():
    """Servers that this process starts run too briefly to win back the time that optimising takes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(java, "_OPTIONS", (*java._OPTIONS, "-XX:TieredStopAtLevel=1"))
        yield


@pytest.fixture(scope="session")
def server(tmp_path_factory, worker_id):
    """The Settings of the server that most tests share."""
    with _shared_server(tmp_path_factory, worker_id) as settings:
        if HAS_CYPHER_25:
            ask(settings, "ALTER DATABASE neo4j SET DEFAULT LANGUAGE CYPHER 25")
        yield settings


@contextmanager
def _shared_server(tmp_path_factory, worker_id):
    if kept_home := os.environ.get("TEST_NEO4J_HOME"):
        # One for each process, since every test wipes its database.
        yield LocalServer(Path(kept_home, worker_id), version=VERSION, config=SMALL).start()
    elif docker_answers():
        with running_container() as settings:
            yield settings
    else:
        local = LocalServer(tmp_path_factory.mktemp("server"), version=VERSION, config=SMALL)
        try:
            yield local.start()
        finally:
            local.stop()


@pytest.fixture
def local_server(tmp_path_factory):
    """Makes servers of the test's own, to kill or constrain: not yet started, and stopped afterwards."""
    with ExitStack() as cleanup:

        def make(config=None):
            home = tmp_path_factory.mktemp("home")
            local = LocalServer(home, version=VERSION, config=SMALL | dict(config or {}))
            cleanup.callback(local.stop)
            return local

        yield make


def ask(settings, statement, **parameters):
    """The first column of a statement's result, from the bare driver."""
    with (
        neo4j.GraphDatabase.driver(settings.uri, auth=(settings.username, settings.password)) as driver,
        driver.session(notifications_min_severity="OFF") as session,
    ):
        return session.run(statement, parameters).value()


def docker_answers():
    """Asks by the command, since the Python client leaves a socket open when no engine answers."""
    try:
        return subprocess.run(["docker", "info"], capture_output=True, timeout=5).returncode == 0
    except (subprocess.TimeoutExpired, OSError):
        return False


def image_variable(setting):
    """The variable from which the Neo4j image reads a setting."""
    return "NEO4J_" + setting.replace("_", "__").replace(".", "_")


@contextmanager
def running_container():
    from testcontainers.community.neo4j import Neo4jContainer
    from testcontainers.core.config import testcontainers_config

    testcontainers_config.ryuk_disabled = True  # its clean-up container listens on every interface
    password = secrets.token_hex(16)
    container = Neo4jContainer(f"neo4j:{VERSION}", username="neo4j", password=password)
    container.ports = {container.port: (LOOPBACK, None)}
    container.with_volume_mapping(plugin_jar(), "/plugins/condtruss.jar")
    for setting, value in {**SMALL, **release(VERSION).no_telemetry}.items():
        container.with_env(image_variable(setting), value)
    with container:
        yield Settings(f"bolt://{LOOPBACK}:{container.get_exposed_port(7687)}", "neo4j", password, "neo4j")
