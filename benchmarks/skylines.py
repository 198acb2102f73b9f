"""`condtruss.skylines`, timed whole: against the baseline, on one thread and two, and its peak memory."""

from statistics import geometric_mean

import numpy as np
import pandas as pd

import condtruss
from benchmarks import datasets
from benchmarks.harness import Bench, check, table, timed
from benchmarks.reference.peak_memory import in_fresh_process, present_bytes, take_peak
from condtruss.index.decomposition.decompose import decompose_whole
from condtruss.index.decomposition.frames import simple_arcs
from condtruss.index.partitioned.out_of_core import LocalExecutor
from condtruss.index.partitioned.rounds import decompose_in_partitions
from condtruss.runtime.threads import Threads

GRAPHS = ("EAT", "Epinions", "Slashdot", "NotreDame", "Twitter")
MIB = 2**20
_RUNS = 2


def run(bench: Bench) -> None:
    warm_up()
    rows = [_measure(bench, name) for name in GRAPHS]
    table(f"Skylines, seconds (best of {_RUNS} for both programs)", rows)
    ratios = [row["speed-up"] for row in rows]
    summary = {"geometric mean speed-up": geometric_mean(ratios), "least speed-up": min(ratios)}
    table("Skylines, in all", [summary])


def _measure(bench: Bench, name: str) -> dict:
    edges, expected = bench.edges(name), bench.expected(name)
    points = condtruss.skylines(edges)
    check(datasets.skylines_digest(points), expected["skyline_digest"], f"{name}'s skylines")

    def seconds(threads: int) -> float:
        taken, again = timed(condtruss.skylines, edges, threads=threads)
        check(again.equals(points), True, f"{name}'s skylines on {threads} threads")
        return taken

    one, two = map(min, zip(*((seconds(1), seconds(2)) for _ in range(_RUNS)), strict=True))
    baseline = baseline_seconds(bench, name, _RUNS)
    return {
        "graph": name,
        "arcs": expected["arcs"],
        "1 thread": one,
        "2 threads": two,
        "2 against 1": one / two,
        "baseline": baseline,
        "speed-up": baseline / two,
        "peak bytes per arc, 2 threads": round(in_fresh_process(_peak_rise, edges) / expected["arcs"]),
    }


def baseline_seconds(bench: Bench, name: str, runs: int = 1) -> float:
    """Return the best time that the baseline reports for itself, which leaves out reading and numbering."""
    edges, path = bench.edges(name), bench.scratch / f"{name}.arcs"
    numbers, _ = pd.concat([edges["source"], edges["target"]]).factorize(sort=True)
    arcs = pd.DataFrame({"u": numbers[: len(edges)], "v": numbers[len(edges) :]})
    arcs.query("u != v").drop_duplicates().to_csv(path, sep=" ", header=False, index=False)
    times = []
    for _ in range(runs):
        figures = bench.baseline.figures(path)
        check(figures["skyline_points"], bench.expected(name)["skyline_points"], f"the baseline on {name}")
        times.append(figures["seconds"])
    return min(times)


def warm_up() -> None:
    """Compile or load the kernels of the skylines: this graph is listed a second time, for its clique."""
    clique = [(u, v) for u in range(3) for v in range(3)]
    star = [(0, leaf) for leaf in range(3, 30)]
    condtruss.skylines(pd.DataFrame(clique + star, columns=["source", "target"]))


def warm_up_low_memory() -> None:
    """Compile or load the further kernels of a small budget: for no triangle lists, and for partitions."""
    arcs = simple_arcs(9, *np.argwhere(np.ones((9, 9)))[2:].T)
    decompose_whole(arcs, Threads(1), list_bytes=0)
    decompose_in_partitions(arcs, LocalExecutor(2**16, 1), Threads(1))


def _peak_rise(edges: pd.DataFrame) -> int:
    """Return how far the call, with its result, raises the memory of a process that holds the input."""
    warm_up()
    before = present_bytes()
    condtruss.skylines(edges, threads=2)
    return take_peak() - before
