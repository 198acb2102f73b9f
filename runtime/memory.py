"""How much memory this process may use: the machine's, or less inside a container."""

import ctypes
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from numbers import Integral
from pathlib import Path

import psutil

from condtruss.runtime.cgroups import enclosing_groups
from condtruss.runtime.errors import InputError
from condtruss.runtime.whole_numbers import whole_number

# By cgroup version: the files of the limit and of the usage, and the statistic of what can be reclaimed.
_FILES = {
    1: ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
    2: ("memory.max", "memory.current", "inactive_file"),
}

_SIZE = re.compile(r"(\d{1,30}(?:\.\d{1,30})?) ?([kmgt]?)(?:i?b)?")


def size_in_bytes(value: int | str) -> int:
    """Convert a number of bytes, or a size such as "512M" or "1.5 GiB", to bytes. 1K is 1024 bytes."""
    count: object = whole_number(value)
    if isinstance(value, str) and (size := _SIZE.fullmatch(value.strip().lower())):
        count = int(Fraction(size[1]) * 1024 ** " kmgt".index(size[2] or " "))
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(
            f"memory must be a whole number of bytes from 1 up, or a size such as 512M or 8G, not {value!r}."
        )
    return int(count)


def size_text(count: int) -> str:
    """Write a number of bytes for a message, as in '1.5 GiB'."""
    for unit, size in (("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10)):
        if count >= size:
            return f"{count / size:,.1f} {unit}"
    return f"{count} bytes"


def total_bytes() -> int:
    """Return the machine's memory, or the container's limit if that is lower."""
    return int(min([psutil.virtual_memory().total, *(limit for limit, _ in _limits())]))


def available_bytes() -> int:
    """Return how much more memory this process can take, on the machine and within its container."""
    return int(max(0, min([psutil.virtual_memory().available, *(limit - used for limit, used in _limits())])))


def return_freed_memory() -> None:
    """Have glibc give the system what it keeps of freed arrays. Elsewhere this does nothing."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


def _limits() -> Iterator[tuple[int, int]]:
    """Yield the limit and the bytes in use of each of this process's control groups that has a limit."""
    for group, version in enclosing_groups("memory"):
        limit, *usage = _FILES[version]
        with suppress(OSError, ValueError):  # no such group inside a container, or no limit: "max"
            yield int((group / limit).read_text()), _used(group, *usage)


def _used(group: Path, usage: str, reclaimable: str) -> int:
    try:
        statistics = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
        return int((group / usage).read_text()) - int(statistics.get(reclaimable, 0))
    except OSError:  # some sandboxes show the limit alone
        return 0
