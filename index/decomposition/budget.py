"""How much memory there is, what a graph needs of it, and what that leaves for threads and triangle lists."""

from contextlib import suppress
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

import psutil

from condtruss.database.errors import InputError

# Measured by benchmarks/scaling.py, and rounded up.
BYTES_PER_ARC = 140
BYTES_PER_ARC_AND_THREAD = 60
BYTES_PER_VERTEX = 32

_MOST_ARCS = 2**31 - 1
_SHARE_OF_AVAILABLE = 0.9
_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


class Plan(NamedTuple):
    threads: int
    list_bytes: int


def check_fits(arc_count: int, vertex_count: int, memory: int | None = None) -> None:
    """Refuse a graph that would pass the budget even on one thread and without triangle lists."""
    plan(arc_count, vertex_count, memory, threads=1)


def check_memory(memory: int | None) -> None:
    if memory is not None and (isinstance(memory, bool) or not isinstance(memory, Integral) or memory < 1):
        raise InputError(f"memory must be a whole number of bytes from 1 up, or None, not {memory!r}.")


def plan(arc_count: int, vertex_count: int, memory: int | None, threads: int) -> Plan:
    """Share out the budget: the graph's arrays first, then further threads, then triangle lists."""
    check_memory(memory)
    if max(arc_count, vertex_count) > _MOST_ARCS:
        raise InputError(f"A graph can have at most {_MOST_ARCS:,} arcs and as many vertices.")
    budget = int(_SHARE_OF_AVAILABLE * available_bytes() if memory is None else memory)
    needed = BYTES_PER_ARC * int(arc_count) + BYTES_PER_VERTEX * int(vertex_count)
    if needed > budget:
        limit, advice = (
            (f"{_size(budget)} is available", "Free some, or try regardless with a larger")
            if memory is None
            else (f"the budget is {_size(budget)}", "Give a larger")
        )
        raise InputError(
            f"The skylines of {arc_count:,} arcs need about {_size(needed)} of memory, but {limit}. "
            f"{advice} memory= (--memory on the command line)."
        )
    per_thread = max(BYTES_PER_ARC_AND_THREAD * int(arc_count), 1)
    further = min(threads - 1, (budget - needed) // per_thread)
    return Plan(1 + further, budget - needed - further * per_thread)


def available_bytes() -> int:
    """What the machine has available, or less if a container's limit is nearer."""
    return max(0, min([psutil.virtual_memory().available, *cgroup_headrooms(_CGROUPS, _OWN_CGROUPS)]))


def cgroup_headrooms(root: Path, membership: Path) -> list[int]:
    """The bytes left under each limit on this process's control group and those above it."""
    headrooms = []
    with suppress(OSError, ValueError):
        for line in membership.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers:
                top, names = root, ("memory.max", "memory.current", "inactive_file")
            elif "memory" in controllers.split(","):
                top = root / "memory"
                names = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")
            else:
                continue
            own = Path(path.lstrip("/"))
            for group in (own, *own.parents):
                with suppress(OSError, ValueError):  # no such group inside a container, or no limit: "max"
                    headrooms.append(_headroom(top / group, *names))
    return headrooms


def _headroom(group: Path, limit: str, usage: str, reclaimable: str) -> int:
    left = int((group / limit).read_text()) - int((group / usage).read_text())
    statistics = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
    return left + int(statistics.get(reclaimable, 0))


def _size(count: int) -> str:
    for unit, size in (("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10)):
        if count >= size:
            return f"{count / size:,.1f} {unit}"
    return f"{count} bytes"
