"""Compose the local server's neo4j.conf from defaults, the user's overrides and fixed safeguards."""

import re
from collections.abc import Mapping
from pathlib import Path

from condtruss.database.local.home import Home, State, write_private
from condtruss.database.local.releases import Release
from condtruss.runtime.errors import InputError
from condtruss.runtime.memory import total_bytes

LOOPBACK = "127.0.0.1"
HEAP = "server.memory.heap.max_size"
PAGE_CACHE = "server.memory.pagecache.size"
_MIB = 2**20

_DEFAULTS = {
    "db.tx_log.rotation.retention_policy": "keep_none",  # only backups and clusters read old logs
    "db.tx_log.rotation.size": "64m",
    "db.tx_log.preallocate": "false",
    "db.store.files.preallocate": "false",  # else files grow 32 MiB at a time
    "db.checkpoint.interval.time": "1m",  # logs are pruned at a checkpoint
    "internal.cypher.use_parameter_size": "false",  # else a list ten times as long gets a plan of its own
}


def memory_settings(memory: int) -> dict[str, str]:
    """Give heap and page cache an eighth of the memory each. Python needs the rest to build the index."""
    eighth = memory // 8 // _MIB
    return {HEAP: f"{min(max(eighth, 512), 8192)}m", PAGE_CACHE: f"{max(eighth, 64)}m"}


def server_settings(home: Home, release: Release, state: State) -> dict[str, str]:
    """Return every setting for one launch, or raise InputError for an override that is not allowed."""
    chosen = _read_overrides(home.overrides) | state.config
    fixed = _safeguards(release, state)
    for name in chosen:
        if name in fixed or name.startswith("server.directories.") or name.endswith("listen_address"):
            raise InputError(
                f"The local server's setting {name} cannot be changed (see {home.overrides}). "
                "For that, run a Neo4j of your own and set NEO4J_URI."
            )
    settings = {**_DEFAULTS, **release.quick_stop, **memory_settings(total_bytes()), **chosen, **fixed}
    if not re.fullmatch(r"[1-9]\d*[kmgKMG]", settings[HEAP]):
        raise InputError(f"{HEAP} must be a size such as 512m or 4g, not {settings[HEAP]!r}.")
    return settings


def write_settings(neo4j_home: Path, settings: Mapping[str, str]) -> None:
    lines = ["# Written anew at every start. Settings of your own go in overrides.conf, in the home folder."]
    lines += [f"{name}={value}" for name, value in settings.items()]
    write_private(neo4j_home / "conf" / "neo4j.conf", "\n".join(lines) + "\n")


def _safeguards(release: Release, state: State) -> dict[str, str]:
    """Return the settings that keep the server private, which no override may change."""
    settings = {
        **release.no_telemetry,
        "dbms.security.auth_enabled": "true",
        # Browser's page asks other hosts for analytics scripts and fonts even with telemetry off.
        "dbms.security.http_static_content_security_policy_header": (
            f"default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws://{LOOPBACK}:*; "
            "frame-ancestors 'none'"
        ),
        "initial.dbms.default_database": "neo4j",
        "server.default_listen_address": LOOPBACK,
        "server.default_advertised_address": LOOPBACK,
        "server.bolt.enabled": "true",
        "server.http.enabled": str(state.browser).lower(),
        "server.https.enabled": "false",
    }
    # Left unset, the advertised address sends neo4j:// clients and Browser to whoever has the usual port.
    for connector, port in (("bolt", state.bolt_port), ("http", state.http_port)):
        for address in ("listen_address", "advertised_address"):
            settings[f"server.{connector}.{address}"] = f"{LOOPBACK}:{port or 0}"
    return settings


def _read_overrides(path: Path) -> dict[str, str]:
    if not path.exists():
        return {}
    overrides = {}
    for number, line in enumerate(path.read_text("utf-8-sig", errors="replace").splitlines(), start=1):
        if setting := re.fullmatch(r"\s*([\w.]+)\s*=(.*)", line):
            overrides[setting[1]] = setting[2].strip()
        elif line.strip() and not line.lstrip().startswith("#"):
            raise InputError(f"Line {number} of {path} is not of the form name=value.")
    return overrides
