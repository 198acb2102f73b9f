"""The Linux control groups (cgroups, versions 1 and 2) by which a container limits this process."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

ROOT, MEMBERSHIPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")

# By version: the files that hold the CPU quota and then its period, in microseconds.
_CPU_FILES = {1: ("cpu.cfs_quota_us", "cpu.cfs_period_us"), 2: ("cpu.max",)}


def enclosing_groups(controller: str) -> Iterator[tuple[Path, int]]:
    """Yield the folder and the version of this process's group for a controller, and of each group above it.

    A container may show only the top folders.
    """
    with suppress(OSError, ValueError):
        for line in MEMBERSHIPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers and controller not in controllers.split(","):
                continue
            top, version = (ROOT / controller, 1) if controllers else (ROOT, 2)
            own = Path(path.lstrip("/"))
            for group in (own, *own.parents):
                yield top / group, version


def cpu_quotas() -> Iterator[int]:
    """Yield the CPU quota of each of this process's groups that has one, rounded up to whole cores."""
    for group, version in enclosing_groups("cpu"):
        with suppress(OSError, ValueError):  # no such group, or no quota: "max"
            quota, period = map(
                int, " ".join((group / name).read_text() for name in _CPU_FILES[version]).split()
            )
            if quota > 0 and period > 0:  # version 1 writes -1 for no quota
                yield math.ceil(quota / period)
