"""The folder where a local server keeps its data, password and state."""

import errno
import hashlib
import json
import os
import secrets
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

import platformdirs
from filelock import FileLock, Timeout

from condtruss.runtime.errors import ServerError
from condtruss.runtime.terminal import progress

FORMAT = 1
USERNAME = "neo4j"
_HASH_ROUNDS = 1024


@dataclass
class State:
    """How the server was last launched. It is `ready` once it has answered a query."""

    version: str | None = None
    pid: int | None = None
    ready: bool = False
    bolt_port: int | None = None
    http_port: int | None = None
    browser: bool = False
    config: dict[str, str] = field(default_factory=dict)


class Home:
    """The paths under one home folder. Neo4j's own lie in a subfolder that only the owner can enter."""

    def __init__(self, folder: Path | None) -> None:
        chosen = folder or os.environ.get("CONDTRUSS_HOME") or platformdirs.user_data_path("condtruss")
        self.folder = Path(chosen).expanduser().resolve()
        self.overrides = self.folder / "overrides.conf"
        self.neo4j = self.folder / "neo4j"
        self.password_file = self.neo4j / "password"
        self.data = self.neo4j / "data"
        self.log = self.neo4j / "logs" / "console.log"
        self.plugin = self.neo4j / "plugins" / "condtruss.jar"
        self.importing, self.imported = self.neo4j / "importing", self.neo4j / "imported"
        self.first_start = self.neo4j / "first-start"
        self.restart_lock = self.folder / "restart.lock"
        self._state_file = self.folder / "server.json"
        self._host_file = self.neo4j / "host"  # not in server.json, where earlier releases allow no new field

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other commands from starting or stopping this server. The lock ends with its process."""
        self.read_state()  # a newer format is refused before anything is written
        lock = FileLock(self.folder / "server.lock")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire(blocking=False)
            except Timeout:
                with progress("Waiting for another command to finish with the local Neo4j"):
                    lock.acquire()
            self.neo4j.mkdir(mode=0o700, exist_ok=True)
            yield
        except OSError as error:
            raise self._unusable(error) from error
        finally:
            lock.release()

    def read_state(self) -> State:
        try:
            stored = json.loads(self._state_file.read_bytes())
            if (stored_format := stored.pop("format")) > FORMAT:
                raise ServerError(
                    f"{self.folder} is in format {stored_format}, and this condtruss reads up to {FORMAT}: "
                    "upgrade condtruss, or set CONDTRUSS_HOME to another folder."
                )
            return State(**stored)
        except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError, AttributeError):
            return State()  # the next launch writes it anew, and the data does not depend on it
        except OSError as error:
            raise self._unusable(error) from error

    def write_state(self, state: State) -> None:
        write_private(self._state_file, json.dumps({"format": FORMAT, **asdict(state)}, indent=2))

    def record_host(self) -> None:
        """Note the name of the machine or container that launches the server."""
        write_private(self._host_file, socket.gethostname())

    def read_host(self) -> str | None:
        with suppress(OSError):
            return self._host_file.read_text("utf-8")
        return None

    def is_store_locked(self) -> bool:
        """Whether a Neo4j has the data open, even one in another container, whose process we cannot see."""
        if sys.platform != "win32":
            try:
                with (self.data / "databases" / "store_lock").open("r+b") as file:
                    os.lockf(file.fileno(), os.F_TEST, 0)
            except OSError as error:
                return error.filename is None and error.errno in (errno.EACCES, errno.EAGAIN)
        return False

    def read_password(self) -> str:
        try:
            return self.password_file.read_text().strip()
        except FileNotFoundError:
            raise ServerError(
                f"The local server's password file {self.password_file} is gone: "
                "run `condtruss server stop`, and the next start makes a new one."
            ) from None

    def prepare_password(self) -> None:
        """Make a random password if there is none. The server must be stopped."""
        if not self.password_file.exists():
            # Users live in the system database and graphs do not, so a lost password loses no data.
            for kind in ("databases", "transactions"):
                if (system := self.data / kind / "system").exists():
                    system.rename(self.data / f"old-system-{kind}-{secrets.token_hex(4)}")
            write_private(self.password_file, secrets.token_hex(24) + "\n")
        write_private(self.data / "dbms" / "auth.ini", _initial_user(self.read_password()))

    def _unusable(self, error: OSError) -> ServerError:
        return ServerError(
            f"The local server cannot use {error.filename or self.folder}: {error.strerror}. "
            "Set CONDTRUSS_HOME to a folder that you can write."
        )


def write_private(path: Path, text: str) -> None:
    """Replace a file in one step, with one that only its owner can read."""
    path.parent.mkdir(parents=True, exist_ok=True)
    new = path.with_name(path.name + ".new")
    with open(new, "w", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    new.replace(path)


def _initial_user(password: str) -> str:
    """Return the line that `neo4j-admin dbms set-initial-password` writes, which spares starting Java."""
    salt = secrets.token_bytes(32)
    digest = salt + password.encode()
    for _ in range(_HASH_ROUNDS):
        digest = hashlib.sha256(digest).digest()
    return f"{USERNAME}:SHA-256,{digest.hex()},{salt.hex()},{_HASH_ROUNDS}:\n"
