"""A real Neo4j on this machine, set up on first use and shared by every command with the same home."""

import socket
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from condtruss.database.local import importer, java, startup
from condtruss.database.local.configuration import LOOPBACK
from condtruss.database.local.home import Home, State
from condtruss.database.local.importer import NotImportedError, Tables
from condtruss.database.local.releases import DEFAULT_VERSION, VERSIONS, Release, is_newer, release
from condtruss.database.settings import Settings
from condtruss.runtime.errors import ServerError
from condtruss.runtime.terminal import note

_SECONDS_FOR_STORE = 10  # a server that was just killed holds its data a little longer


@dataclass(frozen=True)
class ServerStatus:
    """Whether the local server runs, and where. The pid and the addresses are None when it does not."""

    running: bool
    pid: int | None
    uri: str | None
    browser_url: str | None
    home: Path
    version: str
    password_file: Path
    log: Path


class LocalServer:
    """The Neo4j that keeps its data in `home`: by default CONDTRUSS_HOME, else the user's data folder.

    `version` defaults to the one that the home last ran, or the newest. `config` holds Neo4j settings, on top
    of those in the home's overrides.conf. Both apply when this object launches the server, not when it finds
    one running.
    """

    def __init__(
        self, home: Path | None = None, *, version: str | None = None, config: Mapping[str, str] | None = None
    ) -> None:
        self._home = Home(home)
        self._asked_release = None if version is None else release(version)
        self._config = dict(config or {})

    @property
    def home(self) -> Path:
        return self._home.folder

    @property
    def is_new(self) -> bool:
        """Whether it has no database yet, not even an imported one that waits for the first start."""
        return not (self._home.data.exists() or self._home.imported.exists())

    def start(self, *, browser: bool = False) -> Settings:
        """Start the server unless it runs, and say how to log in. It outlives this process.

        With `browser` it also serves Neo4j Browser, which takes a restart if it runs without.
        """
        with self._in_control():
            return startup.login(self._home, self._ensure_running(browser=browser))

    def stop(self) -> bool:
        """Shut the server down cleanly. False if it was not running."""
        if not self._home.folder.exists():
            return self._end()
        with self._in_control():
            return self._end()

    def status(self) -> ServerStatus:
        """Say whether the server runs, and where, without waiting or changing anything."""
        state = self._home.read_state()
        process = java.find(self._home.neo4j, state.pid)
        if not process and self._was_launched_elsewhere():
            self._refuse_if_in_use_elsewhere()
        return ServerStatus(
            running=process is not None,
            pid=process.pid if process else None,
            uri=startup.bolt_uri(state) if process and state.bolt_port else None,
            browser_url=f"http://{LOOPBACK}:{state.http_port}/browser/"
            if process and state.browser
            else None,
            home=self._home.folder,
            version=state.version if process and state.version else self._release(state).version,
            password_file=self._home.password_file,
            log=self._home.log,
        )

    def why_unreachable(self) -> str | None:
        """Say that the server no longer runs, why, and how to start it. None if it runs."""
        state = self._home.read_state()
        if java.find(self._home.neo4j, state.pid) and (not state.ready or startup.is_serving(state)):
            return None
        return (
            f"The local Neo4j is no longer running: {startup.cause_of_end(self._home)} "
            f"Start it with `condtruss server start` or condtruss.connect(); its log is {self._home.log}."
        )

    def import_offline(self, tables: Tables, still_empty: Callable[[], bool]) -> None:
        """Replace the empty database by one imported from the tables, restarting on the same ports.

        `still_empty` runs under the server's lock, so it must use an open connection and not call this class.
        If it says no, or anything is committed from then until the server has stopped, or the importer fails,
        this raises NotImportedError. A new server is started only once, after the import.
        """
        in_use = NotImportedError("someone else has written to the database.")
        with self._in_control():
            if self.is_new:
                importer.import_store(self._home, self._release(State()), State(config=self._config), tables)
                self._ensure_running(browser=False)
                return
            state = self._ensure_running(browser=False)
            running_release = release(state.version or DEFAULT_VERSION)
            written = importer.written_so_far(self._home)
            if not still_empty():
                raise in_use
            with FileLock(self._home.restart_lock):
                self._end()  # which leaves its memory to the importer
                try:
                    if importer.written_so_far(self._home) != written:
                        raise in_use
                    importer.import_store(self._home, running_release, state, tables)
                finally:
                    self._launch(running_release, state)

    def is_restarting(self) -> bool:
        """Whether it is down for an import, by any process, and will be back on the same ports."""
        if not self._home.restart_lock.exists():
            return False
        try:
            with FileLock(self._home.restart_lock, timeout=0):
                return False
        except OSError as error:
            return isinstance(error, Timeout)

    @contextmanager
    def _in_control(self) -> Iterator[None]:
        """Lock the home, and clear up after an import that was killed."""
        with self._home.locked():
            self._refuse_if_in_use_elsewhere()
            importer.discard_unfinished(self._home)
            yield

    def _refuse_if_in_use_elsewhere(self) -> None:
        """Raise ServerError if the data is open in a Neo4j whose process we cannot see."""
        deadline = time.monotonic() + _SECONDS_FOR_STORE
        while self._home.is_store_locked() and not java.find(self._home.neo4j, self._home.read_state().pid):
            if self._was_launched_elsewhere() or time.monotonic() > deadline:
                host = self._home.read_host()
                raise ServerError(
                    f"{self.home} is in use by a Neo4j in another container or on another machine"
                    f"{f', named {host!r}' if host else ''}. Run `condtruss server stop` there, "
                    "or set CONDTRUSS_HOME to another folder."
                )
            time.sleep(0.05)

    def _was_launched_elsewhere(self) -> bool:
        return self._home.read_host() not in (None, socket.gethostname())

    def _ensure_running(self, *, browser: bool) -> State:
        state = self._home.read_state()
        process = java.find(self._home.neo4j, state.pid)
        if process and state.version and (not state.ready or startup.is_serving(state)):
            if not state.ready:  # its starter was interrupted
                startup.await_answer(self._home, state, process)
                self._announce(state)
            if browser and not state.browser:
                state.browser = True
                # A failed download must not cost the server.
                startup.fetch_jars(release(state.version), state)
                java.end(self._home.neo4j, process)
                self._launch(release(state.version), state)
            return state
        if process:  # on its way down, or out of reach since the state file with its ports is gone
            java.end(self._home.neo4j, process)
        state.browser, state.config = browser, self._config
        self._launch(self._release(state), state)
        self._announce(state)
        return state

    def _release(self, state: State) -> Release:
        last_run = state.version if state.version in VERSIONS else None
        return self._asked_release or release(last_run or DEFAULT_VERSION)

    def _launch(self, chosen: Release, state: State) -> None:
        if state.version and is_newer(state.version, than=chosen.version):
            raise ServerError(
                f"The data in {self.home} was written by Neo4j {state.version}, which is newer than "
                f"{chosen.version}: upgrade condtruss, or set CONDTRUSS_HOME to another folder."
            )
        startup.start(self._home, chosen, state)

    def _end(self) -> bool:
        if process := java.find(self._home.neo4j, self._home.read_state().pid):
            java.end(self._home.neo4j, process)
        return process is not None

    def _announce(self, state: State) -> None:
        note(
            f"Started a local Neo4j at {startup.bolt_uri(state)}, with its data in {self.home}. "
            "It stays up for later commands; `condtruss server stop` stops it."
        )
