"""`condtruss.skylines`, timed whole: against the baseline, on one thread and two, and its peak memory."""

import multiprocessing
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import pandas as pd

import condtruss
from benchmarks import datasets
from benchmarks.harness import Bench, check, table, timed

GRAPHS = ("EAT", "Epinions", "Slashdot", "NotreDame", "Twitter")
MIB = 2**20
_RUNS = 2


def run(bench: Bench) -> None:
    warm_up()
    rows = [_measure(bench, name) for name in GRAPHS]
    table(f"Skylines, seconds (best of {_RUNS} for both programs)", rows)
    ratios = [row["speed-up"] for row in rows]
    summary = {"geometric mean speed-up": geometric_mean(ratios), "least speed-up": min(ratios)}
    peak = peak_bytes(partial(condtruss.skylines, bench.edges("Twitter"), threads=2))
    table("Skylines, in all", [summary | {"Twitter's peak MiB, result included": peak // MIB}])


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
    }


def baseline_seconds(bench: Bench, name: str, runs: int = 1) -> float:
    """The best time that the baseline reports for itself, which leaves out reading and numbering."""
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
    """Compile or load every kernel: this graph is listed a second time, for its clique."""
    clique = [(u, v) for u in range(3) for v in range(3)]
    star = [(0, leaf) for leaf in range(3, 30)]
    condtruss.skylines(pd.DataFrame(clique + star, columns=["source", "target"]))


def peak_bytes(work: Callable[[], object]) -> int:
    """How far the work raises the resident memory of a fresh process that holds its input. Needs Linux."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        return child.submit(_rise, work).result()


def _rise(work: Callable[[], object]) -> int:
    def peak() -> int:
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])

    warm_up()
    Path("/proc/self/clear_refs").write_text("5")  # lowers the peak to the present size
    before = peak()
    work()
    return peak() - before
