"""Choose how to decompose a graph: whole if it fits the budget, else in partitions, here or on a cluster."""

from typing import Any

import numpy as np

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.decomposition.budget import check_counts, check_fits, check_memory, plan, whole_bytes
from condtruss.index.decomposition.cluster import DaskExecutor, connected
from condtruss.index.partitioned.out_of_core import LocalExecutor
from condtruss.index.partitioned.rounds import decompose_in_partitions
from condtruss.index.peeling.cycle_levels import peel_levels, symmetric_trussness
from condtruss.index.peeling.cycles import CyclePeel
from condtruss.index.peeling.points import PointCollector
from condtruss.runtime.terminal import progress
from condtruss.runtime.threads import Threads, thread_count


def decompose(
    arcs: Arcs, *, threads: int | None = None, memory: int | str | None = None, scheduler: Any = None
) -> Skylines:
    """Compute the skylines of a simple graph, in the order of its arcs. The options never change the result.

    `memory` is a budget, in bytes or such as "8G", by default what is available. Triangles whose lists would
    pass it are found on the fly instead, and a graph that would pass it even so is decomposed in partitions.
    `scheduler` is a Dask address or Client, whose workers then hold the partitions, each within that budget.
    """
    size = len(arcs.sources), arcs.vertex_count
    threads, memory = thread_count(threads), check_memory(memory)
    if scheduler is not None:
        check_counts(*size)
        with connected(scheduler) as client, Threads(threads) as local:
            return decompose_in_partitions(arcs, DaskExecutor(client, memory), local)
    budget = check_fits(*size, memory)
    if planned := plan(*size, budget, threads):
        with Threads(planned.threads) as local:
            return decompose_whole(arcs, local, planned.list_bytes)
    executor = LocalExecutor(budget, threads, whole_bytes(*size))
    with Threads(executor.threads) as local:
        return decompose_in_partitions(arcs, executor, local)


def decompose_whole(arcs: Arcs, threads: Threads, list_bytes: int) -> Skylines:
    """Compute the skylines in memory, with at most list_bytes for lists of triangles."""
    arc_count = len(arcs.sources)
    points = PointCollector(arc_count, threads)
    if not arc_count:
        return points.skylines()
    with progress("Skylines", arc_count) as advance:
        cycles = CyclePeel(arcs, threads, list_bytes)
        if 2 * len(cycles.live) == arc_count:
            trussness = symmetric_trussness(cycles, arc_count, threads)
            return Skylines(np.arange(arc_count + 1, dtype=np.int64), trussness, trussness.copy())
        levels = peel_levels(cycles, arc_count, threads)
        del cycles  # so that its arrays are freed before the skylines are allocated
        for level in levels:
            points.add(level)
            advance(len(level.gone))
        return points.skylines()
