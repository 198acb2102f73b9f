"""Every arc's skyline. The modules beside this one are its phases:

pairs → triangles → cycles (climb through kc) → flows (at each kc, peel by kf) → points

`cycle_levels` runs the two peels side by side, `cascade` is their kernel, and `budget` shares out memory.
"""

from collections.abc import Iterable
from typing import Any

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.decomposition.budget import check_memory, plan
from condtruss.index.decomposition.cluster import connected, spread_levels
from condtruss.index.decomposition.cycle_levels import LevelChange, peel_levels
from condtruss.index.decomposition.points import PointCollector
from condtruss.runtime.terminal import progress
from condtruss.runtime.threads import Threads, thread_count


def decompose(
    arcs: Arcs, *, threads: int | None = None, memory: int | str | None = None, scheduler: Any = None
) -> Skylines:
    """The skylines of a simple graph, in the order of its arcs. The options never change the result.

    `memory` is a budget, in bytes or such as "8G", by default what is available. Triangles whose lists would
    pass it are found on the fly instead. `scheduler` is a Dask address or Client, whose workers then peel the
    levels, each within that budget.
    """
    arc_count, threads = len(arcs.sources), thread_count(threads)
    memory = check_memory(memory)
    if scheduler is not None:
        with connected(scheduler) as client, Threads(threads) as local:
            return _collect(arc_count, spread_levels(client, arcs, memory), local)
    planned = plan(arc_count, arcs.vertex_count, memory, threads)
    with Threads(planned.threads) as local:
        return _collect(arc_count, peel_levels(arcs, local, planned.list_bytes), local)


def _collect(arc_count: int, levels: Iterable[LevelChange], threads: Threads) -> Skylines:
    points = PointCollector(arc_count)
    with progress("Skylines", arc_count) as advance:
        for level in levels if arc_count else ():
            points.add(level)
            advance(len(level.gone))
        return points.skylines(threads)
