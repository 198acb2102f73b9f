"""Compute the skylines in rounds over the partitions. The modules beside this one are its phases:

partitioning (adjacency, clustering) → rounds of lowering (workspace, trussness) → upper_bounds

Every arc starts with an upper bound on its skyline. In a round, each partition whose halo has changed lowers
its own bounds as far as they go. Bounds never fall below the truth, and once no partition has anything to do
they all support each other, so they are the skylines. The caller keeps every bound, so a partition that is
lost is just sent again.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import count
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.partitioned.partition import Lowered, Partition, PartitionState
from condtruss.index.partitioned.partitioning import cut, order_vertices
from condtruss.index.partitioned.spill_files import SpillFiles
from condtruss.index.partitioned.upper_bounds import UpperBounds
from condtruss.index.peeling.edges import ABSENT
from condtruss.runtime.arrays import Int16s
from condtruss.runtime.terminal import progress
from condtruss.runtime.threads import Threads

Outcomes: TypeAlias = Generator[tuple[int, Lowered | None], None, None]


class Task(NamedTuple):
    """One partition's turn in a round."""

    number: int
    state: PartitionState | None  # None if the executor has it from the partition's last task
    halo: Lowered


class Executor(Protocol):
    """Keeps the partitions and lowers them, on this process's threads or on a cluster's workers."""

    def sizes(self, least_bytes: int) -> tuple[int, int]:
        """Choose the most bytes of a partition and the least number of them, or refuse for want of memory."""

    def run(self, tasks: Iterator[Task], files: SpillFiles) -> Outcomes:
        """Run `lower` for each task. Yield the partition's number with what fell, or None if it was lost."""


def decompose_in_partitions(arcs: Arcs, executor: Executor, threads: Threads) -> Skylines:
    """Cut the graph on these threads, and have the executor lower the partitions until they are exact."""
    with SpillFiles() as files:
        numbers, ceilings = _cut_into_files(files, arcs, executor, threads)
        upper_bounds = UpperBounds(ceilings)
        del ceilings
        told: dict[int, int] = {}  # by partition that the executor has: the bounds' time at its last task
        for round_number in count(1):
            is_quiet = True
            with (
                progress(f"Skylines, round {round_number}", len(numbers)) as advance,
                closing(executor.run(_tasks(numbers, told, files, upper_bounds, advance), files)) as outcomes,
            ):
                for number, fallen in outcomes:
                    is_quiet = False
                    if fallen is None:
                        del told[number]
                    else:
                        upper_bounds.record(fallen)
            if is_quiet:
                break
    return upper_bounds.close()


def _cut_into_files(
    files: SpillFiles, arcs: Arcs, executor: Executor, threads: Threads
) -> tuple[list[int], Int16s]:
    """Cut the graph and save the partitions. Return their numbers and the arcs' ceilings."""

    def keep(number: int, partition: Partition) -> None:
        half_edges = np.flatnonzero(~partition.owned.repeat(2) & (partition.edges.arcs != ABSENT)).astype(
            np.uint32
        )
        files.put("partition", number, partition)
        files.put("halo", number, (half_edges, partition.edges.arcs[half_edges]))

    with progress("Cutting the graph into partitions"):
        graph = order_vertices(arcs, threads)
        return cut(graph, *executor.sizes(graph.least_bytes), threads, keep), graph.ceilings


def _tasks(
    numbers: list[int],
    told: dict[int, int],
    files: SpillFiles,
    upper_bounds: UpperBounds,
    advance: Callable[[int], None],
) -> Iterator[Task]:
    """Yield a round's tasks. Each is made when it is asked for, and so has what the earlier ones found."""
    for number in numbers:
        half_edges, arcs = files.get("halo", number)
        changed = upper_bounds.changed_since(told.get(number, upper_bounds.time), arcs)
        halo = Lowered(half_edges[changed], upper_bounds.bounds(arcs[changed]))
        is_new, told[number] = number not in told, upper_bounds.time
        if is_new:
            partition = files.get("partition", number)
            yield Task(
                number, PartitionState(partition, upper_bounds.bounds(partition.edges.arcs), False), halo
            )
        elif changed.any():
            yield Task(number, None, halo)
        advance(1)
