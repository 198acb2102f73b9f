"""The Neo4j releases that the local server can run, and how they differ."""

from collections.abc import Mapping
from typing import NamedTuple

from condtruss.runtime.errors import InputError


class Release(NamedTuple):
    """One release. Its jars are listed in jars/<version>.txt."""

    version: str
    main_class: str
    no_telemetry: Mapping[str, str]  # Neo4j refuses a setting that it does not know
    quick_stop: Mapping[str, str]


_NO_REPORTS = {
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
}
_NO_FLEET = {"dbms.fleet_manager.enabled": "false", "server.fleet_discovery.enabled": "false"}
_QUIET_PERIOD = "internal.dbms.bolt.netty_server_shutdown_quiet_period"
_RELEASES = (
    Release(
        "2026.08.1",
        "org.neo4j.server.Neo4jCommunity",
        _NO_REPORTS | _NO_FLEET,
        {f"{_QUIET_PERIOD}_duration": "0s"},
    ),
    Release("5.26.30", "org.neo4j.server.CommunityEntryPoint", _NO_REPORTS, {_QUIET_PERIOD: "0"}),
)
VERSIONS = tuple(known.version for known in _RELEASES)
DEFAULT_VERSION = VERSIONS[0]


def release(version: str) -> Release:
    if version not in VERSIONS:
        raise InputError(f"The local server runs Neo4j {' or '.join(VERSIONS)}, not {version!r}.")
    return _RELEASES[VERSIONS.index(version)]


def is_newer(version: str, *, than: str) -> bool:
    return [int(part) for part in version.split(".")] > [int(part) for part in than.split(".")]
