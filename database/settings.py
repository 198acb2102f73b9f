"""Which database to use and how to log in: from arguments, an env file or the environment."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from condtruss.runtime.errors import InputError

_SCHEMES = ("neo4j", "neo4j+s", "neo4j+ssc", "bolt", "bolt+s", "bolt+ssc")


@dataclass(frozen=True)
class Settings:
    """What it takes to reach one database. A database of None is the server's default one."""

    uri: str
    username: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    database: str | None = None


def configured_settings(
    uri: str | None = None,
    *,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: str | os.PathLike[str] | None = None,
) -> Settings | None:
    """Take each setting from its argument, else the env file, else the environment. None without a URI."""
    from_file = {} if env_file is None else _read_env_file(Path(env_file))

    def variable(*names: str) -> str | None:
        values = (source.get(name) for source in (from_file, os.environ) for name in names)
        return next(filter(None, values), None)

    if env_file is not None and uri is None and not from_file.get("NEO4J_URI"):
        raise InputError(f"The env file {env_file} has no line NEO4J_URI=..., so it names no database.")
    if uri is None and (uri := variable("NEO4J_URI")) is None:
        return None
    return Settings(
        uri=_checked_uri(uri),
        username=username or variable("NEO4J_USERNAME", "NEO4J_USER") or "neo4j",
        password=variable("NEO4J_PASSWORD") if password is None else password,
        database=database or variable("NEO4J_DATABASE"),
    )


def _read_env_file(path: Path) -> Mapping[str, str | None]:
    from dotenv import dotenv_values

    try:
        with path.expanduser().open(encoding="utf-8-sig") as lines:
            return dotenv_values(stream=lines, interpolate=False)  # a password may hold ${...}
    except OSError as error:
        raise InputError(f"Cannot read the env file {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"The env file {path} is not UTF-8 text.") from None


def _checked_uri(uri: object) -> str:
    """Return the URI without surrounding spaces. No error repeats it, since it may hold a password."""
    if not isinstance(uri, str):
        raise InputError(f"The database URI must be text, not {type(uri).__name__}.")
    if "@" in uri or "password=" in uri.lower():
        raise InputError(
            "The database URI holds a user name or password: give these in NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    try:
        parts = urlsplit(uri.strip())
        is_valid = parts.scheme in _SCHEMES and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise InputError(
            f"The database URI must look like neo4j://HOST:PORT; the schemes are {', '.join(_SCHEMES)}."
        )
    return uri.strip()
