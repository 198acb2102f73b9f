"""Estimate the memory that a graph needs, and what that leaves for threads and triangle lists."""

from typing import NamedTuple

from condtruss.runtime.errors import InputError
from condtruss.runtime.memory import available_bytes, size_in_bytes, size_text

# Measured by benchmarks/scaling.py, and rounded up.
BYTES_PER_ARC = 140
BYTES_PER_ARC_AND_THREAD = 60
BYTES_PER_VERTEX = 32
BYTES_PER_ARC_IN_PARTITIONS = 40

_MOST_ARCS = 2**31 - 1
_SHARE_OF_AVAILABLE = 0.9


class Plan(NamedTuple):
    threads: int
    list_bytes: int


def check_fits(arc_count: int, vertex_count: int, memory: int | str | None = None) -> int:
    """Refuse a graph that would pass the budget even in partitions. Return the budget in bytes."""
    memory = check_memory(memory)
    check_counts(arc_count, vertex_count)
    budget = int(_SHARE_OF_AVAILABLE * available_bytes() if memory is None else memory)
    needed = BYTES_PER_ARC_IN_PARTITIONS * int(arc_count) + BYTES_PER_VERTEX * int(vertex_count)
    if needed > budget:
        limit, advice = (
            (f"{size_text(budget)} is available", "Free some, or try regardless with a larger")
            if memory is None
            else (f"the budget is {size_text(budget)}", "Give a larger")
        )
        raise InputError(
            f"The skylines of {arc_count:,} arcs need about {size_text(needed)} of memory, but {limit}. "
            f"{advice} memory= (--memory on the command line)."
        )
    return budget


def check_counts(arc_count: int, vertex_count: int) -> None:
    """Refuse a graph that the kernels cannot number."""
    if max(arc_count, vertex_count) > _MOST_ARCS:
        raise InputError(f"A graph can have at most {_MOST_ARCS:,} arcs and as many vertices.")


def check_memory(memory: int | str | None) -> int | None:
    """Return the budget in bytes, or None if none is given. Refuse what is not a size."""
    return None if memory is None else size_in_bytes(memory)


def whole_bytes(arc_count: int, vertex_count: int) -> int:
    """Return the least budget with which a graph is decomposed as a whole."""
    return BYTES_PER_ARC * int(arc_count) + BYTES_PER_VERTEX * int(vertex_count)


def plan(arc_count: int, vertex_count: int, budget: int, threads: int) -> Plan | None:
    """Share out the budget: the graph's arrays first, then further threads, then triangle lists.

    Return None if the graph does not fit as a whole.
    """
    spare = budget - whole_bytes(arc_count, vertex_count)
    if spare < 0:
        return None
    per_thread = max(BYTES_PER_ARC_AND_THREAD * int(arc_count), 1)
    further = min(threads - 1, spare // per_thread)
    return Plan(1 + further, spare - further * per_thread)
