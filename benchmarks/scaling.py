"""What docs/scaling.md reports: memory per arc and triangle, the cost of each level, and a projection."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import datasets
from benchmarks.harness import Bench, check, table, timed
from benchmarks.skylines import GRAPHS, MIB, peak_bytes, warm_up
from condtruss.index.arrays import Arcs
from condtruss.index.decomposition import budget
from condtruss.index.decomposition.cycles import CyclePeel
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.decomposition.levels import peel_levels
from condtruss.index.decomposition.points import Points
from condtruss.index.decomposition.threads import Threads
from condtruss.index.frames import points_frame, simple_arcs

_PLENTY = 2**40
_PROJECTED_ARCS = 10**9
_WORKERS = (4, 16)


def run(bench: Bench) -> None:
    warm_up()
    memory, levels, projection = [], [], []
    for name in GRAPHS:
        edges, expected = bench.edges(name), bench.expected(name)
        numbers, keys = pd.concat([edges["source"], edges["target"]]).factorize()
        arcs = simple_arcs(len(keys), numbers[: len(edges)], numbers[len(edges) :])
        least = budget.BYTES_PER_ARC * len(arcs.sources) + budget.BYTES_PER_VERTEX * arcs.vertex_count

        listed_seconds, listed = timed(decompose, arcs, threads=1, memory=_PLENTY)
        digest = datasets.skylines_digest(points_frame(keys, arcs, listed))
        check(digest, expected["skyline_digest"], f"{name}'s skylines")
        unlisted_seconds, unlisted = timed(decompose, arcs, threads=1, memory=least)
        check(all(map(np.array_equal, unlisted, listed)), True, f"{name}'s skylines without lists")

        bare, full, two = (
            peak_bytes(partial(decompose, arcs, threads=threads, memory=allowed))
            for threads, allowed in ((1, least), (1, _PLENTY), (2, _PLENTY))
        )
        memory.append(
            {
                "graph": name,
                "arcs": len(arcs.sources),
                "triangles": expected["triangles"],
                "bytes per arc, no lists": bare // len(arcs.sources),
                "more per triangle, lists": round((full - bare) / expected["triangles"]),
                "peak MiB, 1 thread": full // MIB,
                "2 threads": two // MIB,
                "slowdown without lists": unlisted_seconds / listed_seconds,
            }
        )
        climb, collect, costs = _costs(arcs)
        levels.append(
            {
                "graph": name,
                "levels": len(costs),
                "climb": climb,
                "level 0": costs[0],
                "costliest other": max(costs[1:]),
                "all levels, each alone": sum(costs),
                "one thread": listed_seconds,
            }
        )
        scale = _PROJECTED_ARCS / len(arcs.sources)
        row: dict[str, Any] = {"shaped like": name, "GiB per worker": round(scale * full / 2**30)}
        row["one thread"] = scale * listed_seconds / 60
        for workers in _WORKERS:
            row[f"{workers} workers"] = scale * (_makespan(climb, costs, workers) + collect) / 60
        projection.append(row)
    table("Memory of the skylines", memory)
    table("Seconds per cycle level, on one thread", levels)
    table("Projection, not a measurement: minutes for a billion arcs", projection)


def _costs(arcs: Arcs) -> tuple[float, float, list[float]]:
    """Seconds to find each arc's highest kc, to collect the points, and for each level as its own task."""

    def climb() -> list[Any]:
        cycles, gone = CyclePeel(arcs, Threads(1), _PLENTY), []
        while len(cycles.live):
            gone.append(cycles.rise_to(len(gone) + 1))
        return gone

    def collect(levels: list[Any]) -> None:
        points = Points(len(arcs.sources))
        for level in levels:
            points.add(level)
        points.skylines(Threads(1))

    climb_seconds, gone = timed(climb)
    costs, present = [], np.ones(len(arcs.sources), np.bool_)
    for kc, leaving in enumerate(gone):
        truss = Arcs(arcs.vertex_count, arcs.sources[present], arcs.targets[present])
        costs.append(timed(list, peel_levels(truss, Threads(1), _PLENTY, kc, kc))[0])
        present[leaving] = False
    return climb_seconds, timed(collect, list(peel_levels(arcs, Threads(1), _PLENTY)))[0], costs


def _makespan(climb: float, costs: list[float], workers: int) -> float:
    """Level 0 starts at once and the others after the climb, each on the worker that is free first."""
    ends = [max(costs[0], climb), *[climb] * (workers - 1)]
    for cost in costs[1:]:
        ends[ends.index(min(ends))] += cost
    return max(ends)
