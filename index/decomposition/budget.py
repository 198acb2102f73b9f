"""What memory a graph needs, and what that leaves for threads and triangle lists."""

from typing import NamedTuple

from condtruss.runtime.errors import InputError
from condtruss.runtime.memory import available_bytes, size_in_bytes

# Measured by benchmarks/scaling.py, and rounded up.
BYTES_PER_ARC = 140
BYTES_PER_ARC_AND_THREAD = 60
BYTES_PER_VERTEX = 32

_MOST_ARCS = 2**31 - 1
_SHARE_OF_AVAILABLE = 0.9


class Plan(NamedTuple):
    threads: int
    list_bytes: int


def check_fits(arc_count: int, vertex_count: int, memory: int | str | None = None) -> None:
    """Refuse a graph that would pass the budget even on one thread and without triangle lists."""
    plan(arc_count, vertex_count, memory, threads=1)


def check_memory(memory: int | str | None) -> int | None:
    """Return the budget in bytes, or None if none is given. Refuse what is not a size."""
    return None if memory is None else size_in_bytes(memory)


def plan(arc_count: int, vertex_count: int, memory: int | str | None, threads: int) -> Plan:
    """Share out the budget: the graph's arrays first, then further threads, then triangle lists."""
    memory = check_memory(memory)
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


def _size(count: int) -> str:
    for unit, size in (("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10)):
        if count >= size:
            return f"{count / size:,.1f} {unit}"
    return f"{count} bytes"
