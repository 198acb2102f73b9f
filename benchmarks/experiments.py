"""The paper's experiments: the four methods against query degree, kc, kf and the size of the query.

At each point a method starts with nothing cached. Its first query is kept apart from the mean of the rest.
"""

import random
from collections.abc import Iterator
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import condtruss
from benchmarks.building import check_answers
from benchmarks.harness import Bench, check, table, timed
from benchmarks.querying import METHODS, community, forget

_ROOT = Path(__file__).parents[1]
# The level of the other experiments, and the values that kc and kf run through.
SETTINGS = {
    "Email": ((2, 2), [0, 3, 6, 10]),
    "EAT": ((1, 1), [0, 1, 2, 3]),
    "Slashdot": ((2, 2), [0, 3, 6, 10]),
    "Twitter": ((5, 5), [0, 3, 6, 10]),
}
QUERY_SIZES = [1, 2, 4, 8]
LOCAL_QUERIES, GLOBAL_QUERIES = 20, 3
AXES = {
    "degree": "degree group (1: highest)",
    "kc": "kc, at kf = 0",
    "kf": "kf, at kc = 0",
    "size": "query vertices",
}


def run(bench: Bench) -> None:
    rows = []
    for name in SETTINGS:
        with bench.graph(name, staircases=True) as graph:
            check_answers(bench, graph, name, via="skyline")
            for axis, value, level, queries in _workloads(bench.edges(name), graph.skylines(), name):
                point = {"graph": name, "axis": axis, "value": value}
                rows += [point | timing for timing in _time_methods(graph, level, queries)]
    results = pd.DataFrame(rows)
    # The manual's plot is of the real graphs.
    _plot(results, _ROOT / "build/experiments.png")
    for column in ("first", "later"):
        medians = results.pivot_table(column, "graph", "method", "median", sort=False).reset_index()
        table(f"Median over all points of the {column} queries' milliseconds", medians.to_dict("records"))


def _workloads(edges: pd.DataFrame, points: pd.DataFrame, name: str) -> Iterator[tuple]:
    """Query vertices are drawn from those that have an answer at the level."""
    rng, (usual, steps) = random.Random(0), SETTINGS[name]
    degrees = pd.concat([edges["source"], edges["target"]]).value_counts()

    def truss(kc: int, kf: int) -> pd.DataFrame:
        return points[(points["kc"] >= kc) & (points["kf"] >= kf)]

    def members(kc: int, kf: int) -> list:
        return degrees.index[degrees.index.isin(truss(kc, kf)["source"])].tolist()

    def singles(vertices: list) -> list[list]:
        return [[vertex] for vertex in rng.choices(vertices, k=LOCAL_QUERIES)]

    for group, vertices in enumerate(np.array_split(np.array(members(*usual), object), 5), 1):
        yield "degree", group, usual, singles(vertices.tolist())
    for k in steps:
        yield "kc", k, (k, 0), singles(members(k, 0))
        yield "kf", k, (0, k), singles(members(0, k))
    # Random vertices seldom share a community, so a query is a vertex and some of its neighbours.
    neighbours = truss(*usual).groupby("source")["target"].unique()
    neighbours = neighbours[neighbours.map(len) >= max(QUERY_SIZES)]
    centres = singles(neighbours.index.tolist())
    for size in QUERY_SIZES:
        yield "size", size, usual, [[v, *rng.sample(neighbours[v].tolist(), size - 1)] for (v,) in centres]


def _time_methods(graph: condtruss.Graph, level: tuple[int, int], queries: list[list]) -> Iterator[dict]:
    wanted = {}
    for method, options in METHODS.items():
        forget(graph)
        times = []
        for number, query in enumerate(queries[: LOCAL_QUERIES if "Local" in method else GLOBAL_QUERIES]):
            seconds, edges = timed(community, graph, query, level, **options)
            check(edges.equals(wanted.setdefault(number, edges)), True, f"{method} at {query}")
            times.append(1000 * seconds)
        yield {"method": method, "first": times[0], "later": np.mean(times[1:])}


def _plot(results: pd.DataFrame, file: Path) -> None:
    figure, panels = plt.subplots(
        len(AXES), len(SETTINGS), figsize=(13, 11), sharey=True, layout="constrained"
    )
    for row, (axis, label) in zip(panels, AXES.items(), strict=True):
        row[0].set_ylabel("milliseconds")
        for panel, name in zip(row, SETTINGS, strict=True):
            for number, method in enumerate(METHODS):
                line = results[
                    (results["graph"] == name) & (results["axis"] == axis) & (results["method"] == method)
                ]
                style = {"color": f"C{number}", "marker": "os^D"[number], "markersize": 4}
                panel.plot(line["value"], line["later"], label=f"{method}, later queries", **style)
                panel.plot(
                    line["value"], line["first"], ":", label=f"{method}, first query", alpha=0.6, **style
                )
            panel.set(title=name, xlabel=label, yscale="log", xticks=line["value"])
            panel.grid(alpha=0.3)
    figure.legend(*panel.get_legend_handles_labels(), loc="outside upper center", ncols=len(METHODS))
    file.parent.mkdir(exist_ok=True)
    figure.savefig(file, dpi=90)
    print(f"\nThe plot is in {file}.")
