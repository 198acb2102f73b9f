"""What docs/scaling.md reports: memory per arc and triangle, the cost of each level, and a projection."""

from functools import partial

import numpy as np
import pandas as pd

from benchmarks import datasets
from benchmarks.harness import Bench, check, table, timed
from benchmarks.skylines import GRAPHS, MIB, peak_bytes, warm_up
from condtruss.index.arcs import Arcs
from condtruss.index.decomposition import budget
from condtruss.index.decomposition.cluster import SPANS_PER_THREAD, balanced_spans
from condtruss.index.decomposition.cycle_levels import LevelChange, peel_levels
from condtruss.index.decomposition.cycles import highest_kc
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.decomposition.frames import points_frame, simple_arcs
from condtruss.index.decomposition.points import PointCollector
from condtruss.runtime.arrays import Int16s
from condtruss.runtime.threads import Threads

_PLENTY = 2**40
_PROJECTED_ARCS = 10**9
_WORKERS = (4, 16)


def run(bench: Bench) -> None:
    warm_up()
    memory, levels, projection = zip(*(_measure(bench, name) for name in GRAPHS), strict=True)
    table("Memory of the skylines", memory)
    table("Seconds per cycle level, on one thread", levels)
    table("Projection, not a measurement: minutes for a billion arcs", projection)


def _measure(bench: Bench, name: str) -> tuple[dict, dict, dict]:
    edges, expected = bench.edges(name), bench.expected(name)
    numbers, keys = pd.concat([edges["source"], edges["target"]]).factorize()
    arcs = simple_arcs(len(keys), numbers[: len(edges)], numbers[len(edges) :])
    arc_count = len(arcs.sources)
    least = budget.BYTES_PER_ARC * arc_count + budget.BYTES_PER_VERTEX * arcs.vertex_count

    seconds, listed = timed(decompose, arcs, threads=1, memory=_PLENTY)
    digest = datasets.skylines_digest(points_frame(keys, arcs, listed))
    check(digest, expected["skyline_digest"], f"{name}'s skylines")
    unlisted_seconds, unlisted = timed(decompose, arcs, threads=1, memory=least)
    check(all(map(np.array_equal, unlisted, listed)), True, f"{name}'s skylines without lists")

    bare, full, two = (
        peak_bytes(partial(decompose, arcs, threads=threads, memory=allowed))
        for threads, allowed in ((1, least), (1, _PLENTY), (2, _PLENTY))
    )
    memory = {
        "graph": name,
        "arcs": arc_count,
        "triangles": expected["triangles"],
        "bytes per arc, no lists": bare // arc_count,
        "lists, bytes per triangle": round((full - bare) / expected["triangles"]),
        "peak MiB, 1 thread": full // MIB,
        "peak MiB, 2 threads": two // MIB,
    }

    climb, (highest, estimates) = timed(highest_kc, arcs, _PLENTY)
    alone = [_span_seconds(arcs, highest, kc, kc) for kc in range(len(estimates))]
    levels = {
        "graph": name,
        "levels": len(alone),
        "climb": climb,
        "level 0": alone[0],
        "costliest other": max(alone[1:]),
        "median level": float(np.median(alone)),
        "whole job": seconds,
        "whole job, no lists": unlisted_seconds,
    }

    collect, _ = timed(_collect, arc_count, list(peel_levels(arcs, Threads(1), _PLENTY)))
    scale = _PROJECTED_ARCS / arc_count
    projection = {"shaped like": name, "GiB per worker": round(scale * full / 2**30)}
    projection["one thread"] = scale * seconds / 60
    for workers in _WORKERS:
        # Level 0 starts at once. The spans wait for the climb, then each takes the first free worker.
        ends = [max(alone[0], climb), *[climb] * (workers - 1)]
        for span in balanced_spans(estimates, 1, SPANS_PER_THREAD * workers):
            ends[ends.index(min(ends))] += _span_seconds(arcs, highest, *span)
        projection[f"{workers} workers"] = scale * (max(ends) + collect) / 60
    return memory, levels, projection


def _span_seconds(arcs: Arcs, highest: Int16s, low: int, high: int) -> float:
    truss = Arcs(arcs.vertex_count, arcs.sources[highest >= low], arcs.targets[highest >= low])
    return timed(list, peel_levels(truss, Threads(1), _PLENTY, low, high))[0]


def _collect(arc_count: int, levels: list[LevelChange]) -> None:
    points = PointCollector(arc_count)
    for level in levels:
        points.add(level)
    points.skylines(Threads(1))
