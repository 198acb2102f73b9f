"""Launch the server once: choose its ports, write its settings, start Java and wait for an answer."""

import re
import shutil
import socket
import threading
import time
from contextlib import suppress
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import psutil

from condtruss.database.handshake import bolt_reply
from condtruss.database.local import ecj, importer, java
from condtruss.database.local.configuration import HEAP, LOOPBACK, server_settings, write_settings
from condtruss.database.local.downloads import checked_jars
from condtruss.database.local.home import USERNAME, Home, State
from condtruss.database.local.releases import Release
from condtruss.database.settings import Settings
from condtruss.runtime.errors import ServerError
from condtruss.runtime.terminal import note, progress

_SECONDS_TO_START = 600  # recovery after a crash replays the transaction log
_SECONDS_FOR_PORT = 1.0  # a server that was just killed holds its ports a little longer
_ATTEMPTS = 3
_TIMED_OUT = "The transaction has been terminated"
_STARTED = re.compile(r" Started\.$", re.MULTILINE)
_YOUNG_MIB = 384


class _Program(NamedTuple):
    """What Java runs: the jars, and the main class after the launcher's, if there is one."""

    class_path: list[Path]
    main_classes: list[str]


def bolt_uri(state: State) -> str:
    return f"bolt://{LOOPBACK}:{state.bolt_port}"


def login(home: Home, state: State) -> Settings:
    return Settings(bolt_uri(state), USERNAME, home.read_password(), "neo4j")


def fetch_jars(release: Release, state: State) -> list[Path]:
    """Return Neo4j's own jars, and those of Browser if it is wanted."""
    return [*checked_jars(release.version), *(checked_jars("browser") if state.browser else [])]


def start(home: Home, release: Release, state: State) -> None:
    """Launch the server, which must not be running, and wait until it answers."""
    java.executable()  # a missing Java and a wrong override are refused before any download
    server_settings(home, release, state)
    program = _install(home, release, fetch_jars(release, state))
    for attempt in range(1, _ATTEMPTS + 1):
        try:
            return await_answer(home, state, _launch(home, release, state, program))
        except ServerError:
            log = java.read_log(home.log)
            # Another program can take a port between our choosing it and Neo4j's binding it.
            if attempt == _ATTEMPTS or not ("already in use" in log or _TIMED_OUT in log):
                raise
        if _TIMED_OUT in log:  # Neo4j sets up its system database within db.transaction.timeout too
            untimed = replace(state, config=state.config | {"db.transaction.timeout": "0"})
            process = _launch(home, release, untimed, program)
            await_answer(home, untimed, process)
            java.end(home.neo4j, process)


def await_answer(home: Home, state: State, process: psutil.Process) -> None:
    """Wait for a launched server and note that it is ready. One that fails is ended."""
    deadline = time.monotonic() + _SECONDS_TO_START
    try:
        with progress("Starting the local Neo4j"):
            while not _has_started(home):
                if not java.is_alive(process):
                    raise ServerError(f"The local Neo4j did not start: {cause_of_end(home)} See {home.log}.")
                if time.monotonic() > deadline:
                    raise ServerError(f"The local Neo4j took too long to start. See {home.log}.")
                time.sleep(0.02)
            _ask(home, state)
    except ServerError:
        java.end(home.neo4j, process)
        raise
    home.first_start.unlink(missing_ok=True)
    state.pid, state.ready = process.pid, True
    home.write_state(state)


def is_serving(state: State) -> bool:
    """Whether the server answers. One that was killed or is shutting down still shows as a process."""
    try:
        with socket.create_connection((LOOPBACK, state.bolt_port), timeout=5) as probe:
            return bool(bolt_reply(probe))
    except TimeoutError:
        return True  # busy, not gone
    except ConnectionError:
        return False


def cause_of_end(home: Home) -> str:
    """Return what the log says about why the server ended, as the end of a sentence."""
    since_start = _STARTED.split(java.read_log(home.log))[-1]
    if _has_started(home) and "shutdown initiated by request" in since_start:  # a failed start says it too
        return "it was stopped."
    return (
        java.failure_in(since_start) or "it logged no cause, so it was probably killed or ran out of memory."
    )


def _has_started(home: Home) -> bool:
    return bool(_STARTED.search(java.read_log(home.log)))


def _clear_unfinished_first_start(home: Home) -> None:
    """Delete a store that Neo4j died creating, since it cannot always open one. No client has reached it."""
    if home.first_start.exists() and home.data.exists() and not _has_started(home):
        shutil.rmtree(home.imported, ignore_errors=True)  # half of it may have been moved into the data
        shutil.rmtree(home.data, ignore_errors=True)
    if (home.data / "databases").exists():
        home.first_start.unlink(missing_ok=True)
    else:
        home.first_start.touch()


def _install(home: Home, release: Release, jars: list[Path]) -> _Program:
    """Compile the launcher, and put the procedures in place. The server starts even if neither can be had."""
    source = resources.files(__package__).joinpath("launcher", "Launcher.java").read_text(encoding="utf-8")
    program = _Program(jars, [release.main_class])
    home.plugin.unlink(missing_ok=True)
    try:
        launcher = ecj.compiled_jar("launcher", {"Launcher.java": source})
        program = _Program([*jars, launcher], [java.LAUNCHER, release.main_class])
        home.plugin.parent.mkdir(exist_ok=True)
        shutil.copyfile(ecj.plugin_jar(), home.plugin)
    except ServerError as error:
        note(f"The local Neo4j starts without the condtruss procedures. {' '.join(str(error).split())}")
    return program


def _launch(home: Home, release: Release, state: State, program: _Program) -> psutil.Process:
    _clear_unfinished_first_start(home)
    importer.install_store(home)
    home.prepare_password()
    state.version, state.pid, state.ready = release.version, None, False
    state.bolt_port = _free_port(state.bolt_port)
    if state.browser:
        state.http_port = _free_port(state.http_port)
    settings = server_settings(home, release, state)
    write_settings(home.neo4j, settings)
    home.write_state(state)
    home.record_host()
    folders = [f"--home-dir={home.neo4j}", f"--config-dir={home.neo4j / 'conf'}"]
    heap = java.heap_options(settings[HEAP], young_mib=_YOUNG_MIB)
    arguments = [*heap, *program.main_classes, *folders, "--console-mode"]
    child = java.launch(home.neo4j, program.class_path, arguments, home.log)
    process = psutil.Process(child.pid)
    threading.Thread(target=child.wait, daemon=True).start()  # so that it leaves no zombie
    return process


def _free_port(earlier: int | None) -> int:
    """Return the earlier port if it is free, so that open connections and bookmarked pages work again."""
    deadline = time.monotonic() + _SECONDS_FOR_PORT
    while earlier and time.monotonic() < deadline:
        with suppress(OSError), socket.create_server((LOOPBACK, earlier)):
            return earlier
        time.sleep(0.05)
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


def _ask(home: Home, state: State) -> None:
    """Run one statement, since Neo4j says "Started" even when its database failed to open."""
    import neo4j

    from condtruss.database.connection import NODE_COUNT

    settings = login(home, state)
    try:
        with (
            neo4j.GraphDatabase.driver(settings.uri, auth=(USERNAME, settings.password or "")) as driver,
            driver.session(database=settings.database) as session,
        ):
            # A first statement takes seconds to plan, which db.transaction.timeout may not allow.
            session.run(neo4j.Query(NODE_COUNT, timeout=_SECONDS_TO_START)).consume()
    except neo4j.exceptions.AuthError as error:
        raise ServerError(f"The local Neo4j refuses the password in {home.password_file}.") from error
    except (neo4j.exceptions.Neo4jError, neo4j.exceptions.DriverError) as error:
        raise ServerError(
            f"The local Neo4j started, but its database does not answer. See the logs in {home.log.parent}."
        ) from error
