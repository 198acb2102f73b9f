"""Skylines: by `peeling` if the graph fits the `budget`, else in `parts`, here or on a `cluster`."""

from typing import Any

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.decomposition.budget import check_counts, check_fits, check_memory, plan, whole_bytes
from condtruss.index.decomposition.cluster import DaskCrew, connected
from condtruss.index.partitioned.out_of_core import ThreadCrew
from condtruss.index.partitioned.rounds import decompose_in_parts
from condtruss.index.peeling.cycle_levels import peel_levels
from condtruss.index.peeling.points import PointCollector
from condtruss.runtime.terminal import progress
from condtruss.runtime.threads import Threads, thread_count


def decompose(
    arcs: Arcs, *, threads: int | None = None, memory: int | str | None = None, scheduler: Any = None
) -> Skylines:
    """The skylines of a simple graph, in the order of its arcs. The options never change the result.

    `memory` is a budget, in bytes or such as "8G", by default what is available. Triangles whose lists would
    pass it are found on the fly instead, and a graph that would pass it even so is decomposed in parts.
    `scheduler` is a Dask address or Client, whose workers then hold the parts, each within that budget.
    """
    size, threads, memory = (
        (len(arcs.sources), arcs.vertex_count),
        thread_count(threads),
        check_memory(memory),
    )
    if scheduler is not None:
        check_counts(*size)
        with connected(scheduler) as client, Threads(threads) as local:
            return decompose_in_parts(arcs, DaskCrew(client, memory), local)
    budget = check_fits(*size, memory)
    if planned := plan(*size, budget, threads):
        with Threads(planned.threads) as local:
            return decompose_whole(arcs, local, planned.list_bytes)
    crew = ThreadCrew(budget, threads, whole_bytes(*size))
    with Threads(crew.threads) as local:
        return decompose_in_parts(arcs, crew, local)


def decompose_whole(arcs: Arcs, threads: Threads, list_bytes: int) -> Skylines:
    arc_count = len(arcs.sources)
    points = PointCollector(arc_count, threads)
    with progress("Skylines", arc_count) as advance:
        for level in peel_levels(arcs, threads, list_bytes) if arc_count else ():
            points.add(level)
            advance(len(level.gone))
        return points.skylines()
