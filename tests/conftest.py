import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import condtruss
from condtruss.database.local.server import LocalServer

pytest_plugins = ["tests.servers", "tests.fixtures"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # before -m selects by marker
def pytest_collection_modifyitems(items):
    for item in items:
        if {"server", "local_server"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.database)
            item.add_marker(pytest.mark.xdist_group("database"))  # one process, so one server


@pytest.fixture(scope="session", autouse=True)
def away_from_the_users_databases(tmp_path_factory):
    """No test, and no command that one runs, can reach NEO4J_URI or the user's local server."""
    home = tmp_path_factory.mktemp("default-home")
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv("CONDTRUSS_HOME", str(home))
        yield
    LocalServer(home).stop()


@pytest.fixture
def closing_connections(monkeypatch):
    """Closes what an example has opened with `connect()` and, like a reader's script, left open."""
    with ExitStack() as opened:
        connect = condtruss.connect
        monkeypatch.setitem(
            vars(condtruss), "connect", lambda *a, **k: opened.enter_context(connect(*a, **k))
        )
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of real graphs with their right answers."""
    if not (folder := os.environ.get("TEST_DATA")):
        pytest.skip("TEST_DATA names no folder of real graphs")
    return Path(folder).resolve()
