"""How much memory this process may use: the machine's, or less inside a container."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")

# The files of the limit and of the usage, and the statistic of what can be reclaimed.
_VERSION_1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")
_VERSION_2 = ("memory.max", "memory.current", "inactive_file")


def total_bytes() -> int:
    return int(min([psutil.virtual_memory().total, *(limit for limit, _ in _limits())]))


def available_bytes() -> int:
    return int(max(0, min([psutil.virtual_memory().available, *(limit - used for limit, used in _limits())])))


def _limits() -> Iterator[tuple[int, int]]:
    """The limit and the bytes in use, for this process's control group and each above it that has a limit."""
    with suppress(OSError, ValueError):
        for line in OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            top, (limit, *usage) = (CGROUPS / "memory", _VERSION_1) if controllers else (CGROUPS, _VERSION_2)
            own = Path(path.lstrip("/"))
            for group in (top / level for level in (own, *own.parents)):
                with suppress(OSError, ValueError):  # no such group inside a container, or no limit: "max"
                    yield int((group / limit).read_text()), _used(group, *usage)


def _used(group: Path, usage: str, reclaimable: str) -> int:
    try:
        statistics = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
        return int((group / usage).read_text()) - int(statistics.get(reclaimable, 0))
    except OSError:  # some sandboxes show the limit alone
        return 0
