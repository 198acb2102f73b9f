"""What the local server does before any Java runs: its home, its settings and its downloads."""

import hashlib
import json
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from condtruss.database.local import downloads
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


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """The files of a Maven repository on loopback, which are also the listed jars."""
    served = {
        "org.demo:plain:1.0": tmp_path / "org/demo/plain/1.0/plain-1.0.jar",
        "org.demo:native:2.0:linux": tmp_path / "org/demo/native/2.0/native-2.0-linux.jar",
    }
    for coordinates, path in served.items():
        path.parent.mkdir(parents=True)
        path.write_text(coordinates)
    jars = [downloads.Jar(hashlib.sha256(name.encode()).hexdigest(), name) for name in served]
    monkeypatch.setattr(downloads, "listed_jars", lambda name: jars)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("CONDTRUSS_MAVEN_MIRROR", f"http://127.0.0.1:{http.server_port}/")
        monkeypatch.setenv("CONDTRUSS_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield list(served.values())
        http.shutdown()


def test_only_a_damaged_jar_is_fetched_again(mirror):
    contents = [path.read_text() for path in mirror]
    cached = downloads.checked_jars("demo")
    mirror[0].unlink()
    cached[1].write_text("cut off")
    assert [path.read_text() for path in downloads.checked_jars("demo")] == contents


def test_a_jar_with_the_wrong_hash_is_discarded(mirror, tmp_path):
    mirror[0].write_text("something else")
    with pytest.raises(ServerError, match="wrong SHA-256"):
        downloads.checked_jars("demo")
    assert not list((tmp_path / "cache").rglob("plain-1.0.jar"))


def test_a_failed_download_is_explained_and_can_be_repeated(mirror):
    hidden = mirror[0].rename(mirror[0].with_suffix(".hidden"))
    with pytest.raises(ServerError, match=r"Cannot download org\.demo:plain"):
        downloads.checked_jars("demo")
    hidden.rename(mirror[0])
    assert downloads.checked_jars("demo")[0].read_text() == "org.demo:plain:1.0"
