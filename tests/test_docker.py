"""The Docker files, checked as far as that can be done without an engine."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from condtruss.database.local.configuration import server_settings
from condtruss.database.local.home import Home, State
from condtruss.database.local.releases import DEFAULT_VERSION, release
from tests.servers import image_variable

ROOT = Path(__file__).parent.parent
COMPOSE = ROOT / "docker" / "compose.yaml"


@pytest.fixture(scope="module")
def services():
    return yaml.safe_load(COMPOSE.read_text())["services"]


def schema_check(path):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", path]
    return subprocess.run(command, capture_output=True, text=True)


def test_compose_file_follows_the_schema():
    checked = schema_check(COMPOSE)
    assert checked.returncode == 0, checked.stdout


def test_schema_check_notices_a_misspelling(tmp_path):
    misspelt = tmp_path / "compose.yaml"
    misspelt.write_text(COMPOSE.read_text().replace("healthcheck:", "helthcheck:"))
    assert "helthcheck" in schema_check(misspelt).stdout


def test_only_neo4j_publishes_ports_and_only_on_loopback(services):
    published = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert list(published) == ["neo4j"]
    assert all(port.startswith("127.0.0.1:") for port in published["neo4j"])
    assert not any("network_mode" in service for service in services.values())


def test_there_is_no_default_password(services):
    required = r"\$\{NEO4J_PASSWORD:\?[^}]+\}"
    assert re.fullmatch(f"neo4j/{required}", services["neo4j"]["environment"]["NEO4J_AUTH"])
    assert re.fullmatch(required, services["worker"]["environment"]["NEO4J_PASSWORD"])
    for service in services.values():
        commands = [service.get(key) for key in ("command", "entrypoint", "healthcheck")]
        assert "PASSWORD" not in str(commands)


def test_the_clients_variables_do_not_reach_neo4j(services, tmp_path):
    assert "env_file" not in services["neo4j"]
    known = server_settings(
        Home(tmp_path), release(DEFAULT_VERSION), State()
    )  # a real server starts on these
    assert services["neo4j"]["environment"].keys() <= {"NEO4J_AUTH", *map(image_variable, known)}


def test_neo4j_is_pinned_and_sends_nothing_out(services):
    assert services["neo4j"]["image"] == f"neo4j:{DEFAULT_VERSION}"
    for setting in release(DEFAULT_VERSION).no_telemetry:
        assert services["neo4j"]["environment"][image_variable(setting)] == "false"


def test_the_worker_waits_for_a_healthy_neo4j_and_dask_is_optional(services):
    assert services["worker"]["depends_on"]["neo4j"] == {"condition": "service_healthy"}
    assert services["neo4j"]["healthcheck"]["test"]
    optional = {name for name, service in services.items() if service.get("profiles") == ["dask"]}
    assert optional == {"dask-scheduler", "dask-worker"}


def test_dask_is_stopped_after_the_worker_and_is_not_needed_without_its_profile(services):
    assert services["worker"]["depends_on"]["dask-worker"]["required"] is False
    assert "dask-scheduler" in services["dask-worker"]["depends_on"]


def test_neo4j_starts_once_the_jar_that_the_image_built_is_in_its_plugins(services):
    [folder] = re.findall(r"condtruss plugin --output (\S+)", (ROOT / "docker" / "Dockerfile").read_text())
    assert services["plugin"]["entrypoint"][-2:] == [f"{folder}/condtruss.jar", "/plugins/condtruss.jar"]
    assert (services["plugin"]["volumes"], services["plugin"]["restart"]) == (["plugins:/plugins"], "no")
    assert "plugins:/plugins:ro" in services["neo4j"]["volumes"]
    assert services["neo4j"]["depends_on"] == {"plugin": {"condition": "service_completed_successfully"}}


def test_a_stop_leaves_the_worker_minutes_for_its_job(services):
    assert re.fullmatch(r"[1-9]\d*m", services["worker"]["stop_grace_period"])


def test_the_image_does_not_run_as_root():
    last_stage = (ROOT / "docker" / "Dockerfile").read_text().split("\nFROM ")[-1]
    assert re.findall(r"^USER (.+)", last_stage, re.MULTILINE)[-1] not in ("root", "0")


def test_the_build_context_holds_every_package_folder_and_nothing_unlisted():
    rules = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    folders = {file.parent.name for file in ROOT.glob("*/__init__.py")} - {"tests", "benchmarks"}
    assert rules[0] == "*"
    assert {f"!{name}" for name in (*folders, "client", "pyproject.toml", "setup.py")} <= set(rules)
