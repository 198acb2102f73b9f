"""What the local server does before any Java runs: its home and its settings."""

import json
import subprocess
import sys
from importlib import metadata

import pytest

from condtruss.database.local import java
from condtruss.database.local.configuration import (
    HEAP,
    PAGE_CACHE,
    memory_settings,
    server_settings,
)
from condtruss.database.local.home import FORMAT, Home, State
from condtruss.database.local.releases import DEFAULT_VERSION, release
from condtruss.database.local.server import LocalServer
from condtruss.runtime.errors import InputError, ServerError

GIB = 2**30


def test_looking_at_or_stopping_a_missing_home_creates_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("CONDTRUSS_HOME", str(tmp_path / "missing"))
    status = LocalServer().status()
    assert (status.running, status.uri, status.version) == (False, None, DEFAULT_VERSION)
    assert status.home == tmp_path / "missing"
    assert not LocalServer().stop()
    assert not status.home.exists()


def test_stop_spares_a_process_that_got_the_recorded_pid(tmp_path):
    mark = f"-Dcondtruss.folder={tmp_path / 'neo4j'}"
    with subprocess.Popen([sys.executable, "-c", "input()", mark], stdin=subprocess.PIPE) as bystander:
        Home(tmp_path).write_state(State(DEFAULT_VERSION, bystander.pid, ready=True, bolt_port=1))
        assert not LocalServer(tmp_path).status().running
        assert not LocalServer(tmp_path).stop()
        bystander.communicate(b"\n")
    assert bystander.returncode == 0


@pytest.mark.parametrize("action", ["start", "stop", "status"])
def test_a_home_in_a_newer_format_is_refused(tmp_path, action):
    (tmp_path / "server.json").write_text(json.dumps({"format": FORMAT + 1}))
    with pytest.raises(ServerError, match="upgrade condtruss"):
        getattr(LocalServer(tmp_path), action)()
    assert not (tmp_path / "neo4j").exists()


def test_data_of_a_newer_neo4j_is_refused(tmp_path):
    Home(tmp_path).write_state(State("2026.10.0"))
    with pytest.raises(ServerError, match="newer"):
        LocalServer(tmp_path).start()


def test_a_home_keeps_its_version_and_an_unknown_one_is_refused(tmp_path):
    Home(tmp_path).write_state(State("5.26.30"))
    assert LocalServer(tmp_path).status().version == "5.26.30"
    with pytest.raises(InputError, match=DEFAULT_VERSION):
        LocalServer(tmp_path, version="4.4")


@pytest.mark.parametrize("content", ["", "[]", '{"format": 1, "pi'])
def test_a_damaged_state_file_counts_as_none(tmp_path, content):
    (tmp_path / "server.json").write_text(content)
    assert Home(tmp_path).read_state() == State()


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ("ERROR No such setting\nINFO  Neo4j Server shutdown initiated by request\n", "No such setting."),
        ("ERROR Long mended\nINFO  Started.\n", "it logged no cause"),
        (
            "INFO  Started.\njava.lang.OutOfMemoryError: Java heap space\n",
            "OutOfMemoryError: Java heap space.",
        ),
        ("INFO  Started.\n#\n# A fatal error has been detected by Java:\n#\n", "A fatal error"),
    ],
)
def test_a_server_that_has_died_is_explained_from_its_log(tmp_path, log, cause):
    home = Home(tmp_path)
    home.log.parent.mkdir(parents=True)
    home.log.write_text(log)
    said = LocalServer(tmp_path).why_unreachable()
    assert said.startswith(f"The local Neo4j is no longer running: {cause}")
    assert "condtruss server start" in said


def test_an_unwritable_home_or_cache_is_explained(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    with pytest.raises(ServerError, match="CONDTRUSS_HOME"):
        LocalServer(tmp_path / "file" / "home").start()
    monkeypatch.setenv("CONDTRUSS_CACHE", str(tmp_path / "file" / "cache"))
    with pytest.raises(ServerError, match="CONDTRUSS_CACHE"):
        LocalServer(tmp_path / "home").start()


@pytest.mark.parametrize(
    ("gib", "heap", "page_cache"), [(2, "512m", "256m"), (24, "3072m", "3072m"), (256, "8192m", "32768m")]
)
def test_memory_follows_the_machine(gib, heap, page_cache):
    assert memory_settings(gib * GIB) == {HEAP: heap, PAGE_CACHE: page_cache}


def test_config_beats_overrides_which_beat_the_defaults(tmp_path):
    (tmp_path / "overrides.conf").write_text(f"# mine\n\n{HEAP} = 7g\n{PAGE_CACHE}=5g\n")
    settings = server_settings(Home(tmp_path), release(DEFAULT_VERSION), State(config={PAGE_CACHE: "1g"}))
    assert (settings[HEAP], settings[PAGE_CACHE]) == ("7g", "1g")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("server.bolt.listen_address=:7687", "cannot be changed"),
        ("dbms.usage_report.enabled=true", "cannot be changed"),
        ("dbms.security.auth_enabled=false", "cannot be changed"),
        ("server.directories.data=elsewhere", "cannot be changed"),
        (f"{HEAP}=lots", "such as 512m"),
        ("heap 4g", "Line 1"),
    ],
)
def test_an_unsafe_or_wrong_override_is_refused(tmp_path, line, message):
    (tmp_path / "overrides.conf").write_text(line)
    with pytest.raises(InputError, match=message):
        server_settings(Home(tmp_path), release(DEFAULT_VERSION), State())


@pytest.mark.parametrize("installed", [None, "11.0.7.3"])
def test_without_java_it_asks_for_an_address_before_any_download(tmp_path, monkeypatch, installed):
    def version(package):
        if installed is None:
            raise metadata.PackageNotFoundError(package)
        return installed

    monkeypatch.setattr(metadata, "version", version)
    monkeypatch.setenv("CONDTRUSS_CACHE", str(tmp_path / "cache"))
    with pytest.raises(ServerError, match="Set NEO4J_URI"):
        LocalServer(tmp_path / "home").start()
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize(
    ("heap", "young"), [("512m", 512 * 2**20 // 3), ("1G", GIB // 3), ("8g", 384 * 2**20)]
)
def test_new_objects_get_at_most_a_third_of_the_heap(heap, young):
    assert java.heap_options(heap, young_mib=384) == [f"-Xmx{heap}", f"-XX:MaxNewSize={young}"]


@pytest.mark.parametrize("variable", ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"])
def test_the_users_java_options_do_not_reach_our_processes(tmp_path, monkeypatch, variable):
    monkeypatch.setenv(variable, "-XX:+UseG1GC")  # Java refuses to start with two collectors
    with java.launch(tmp_path, [], ["-version"], tmp_path / "log") as child:
        assert child.wait() == 0, (tmp_path / "log").read_text()


def test_status_names_the_start_cache_of_an_earlier_release_and_deletes_nothing(tmp_path, monkeypatch):
    (left := tmp_path / "neo4j-2026.08.1" / "start-5962dd615573").mkdir(parents=True)
    monkeypatch.setenv("CONDTRUSS_CACHE", str(tmp_path))
    command = [sys.executable, "-m", "condtruss", "server", "status"]
    assert f"An earlier release left {left}" in subprocess.run(command, capture_output=True, text=True).stderr
    assert left.exists()
