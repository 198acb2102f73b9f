"""Queries on Twitter: the summary against the staircases, the four community searches, and whole commands."""

import random
from statistics import median

import pandas as pd

import condtruss
from benchmarks.building import check_answers
from benchmarks.harness import Bench, check, table, timed
from condtruss.queries.arguments import Level
from condtruss.queries.community import find_community
from condtruss.queries.maximal_truss import find_truss

METHODS = {
    "cLocal": {"via": "summary", "method": "local"},
    "cGlobal": {"via": "summary", "method": "global"},
    "iLocal": {"via": "skyline", "method": "local"},
    "iGlobal": {"via": "skyline", "method": "global"},
}
_RUNS_BY_LEVEL = {(1, 1): 3, (5, 5): 3, (10, 10): 5, (15, 15): 9, (20, 20): 25, (25, 40): 25}
_RUNS = 3
_QUERIES = 100


def run(bench: Bench) -> None:
    with bench.graph("Twitter", staircases=True) as graph:
        check_answers(bench, graph, "Twitter", via="skyline")
        check_answers(bench, graph, "Twitter")
        points = graph.skylines()
        hubs = {
            (kc, kf): points.query(f"kc >= {kc} and kf >= {kf}")["source"].mode()[0]
            for kc, kf in _RUNS_BY_LEVEL
        }
        rows = [_trusses(graph, hub, level) for level, hub in hubs.items()]
        table("Twitter's maximal trusses as a DataFrame, median milliseconds", rows)
        members = sorted(set(points.query("kc >= 5 and kf >= 5")["source"]))
        rows = _communities(graph, random.Random(0).sample(members, _QUERIES))
        table(f"{_QUERIES} communities on Twitter at (5, 5), milliseconds", rows)
        table(f"Whole commands, seconds (median of {_RUNS})", _commands(bench, hubs[max(hubs)]))


def forget(graph: condtruss.Graph) -> None:
    graph._cache.forget()


def community(
    graph: condtruss.Graph, query: list, level: tuple[int, int], method: str, via: str
) -> pd.DataFrame:
    """Find a community's arcs by one index alone. `Graph.community` would check the staircases' result."""
    return graph._read(lambda at: find_community(at, query, Level(*level), method, via)).subgraph.edges()


def _truss(graph: condtruss.Graph, vertex: int, level: tuple[int, int], via: str) -> pd.DataFrame:
    """Find a maximal truss's arcs by one index alone."""
    found = graph._read(lambda at: find_truss(at, [vertex], Level(*level), "all", via, share=False))
    return found.subgraph.edges()


def _trusses(graph: condtruss.Graph, vertex: int, level: tuple[int, int]) -> dict:
    wanted = graph.truss(vertex, *level).edges

    def milliseconds(via: str, *, cold: bool) -> float:
        if cold:
            forget(graph)
        seconds, edges = timed(_truss, graph, vertex, level, via)
        check(edges.equals(wanted), True, f"the truss at {level} via {via}")
        return 1000 * seconds

    searches = (("skyline", False), ("summary", True), ("summary", False))
    runs = [[milliseconds(via, cold=cold) for via, cold in searches] for _ in range(_RUNS_BY_LEVEL[level])]
    skyline, first, later = map(median, zip(*runs, strict=True))
    return {
        "level": str(level),
        "arcs": len(wanted),
        "runs": len(runs),
        "via skyline": skyline,
        "via summary, first": first,
        "speed-up, first": skyline / first,
        "via summary, later": later,
        "speed-up, later": skyline / later,
    }


def _communities(graph: condtruss.Graph, vertices: list[int]) -> list[dict]:
    rows, wanted = [], {}
    for name, options in METHODS.items():
        forget(graph)
        times = []
        for vertex in vertices:
            seconds, edges = timed(community, graph, [vertex], (5, 5), **options)
            check(edges.equals(wanted.setdefault(vertex, edges)), True, f"{name} at {vertex}")
            times.append(1000 * seconds)
        rows.append(
            {
                "method": name,
                "first query": times[0],
                "median": median(times),
                "mean": sum(times) / len(times),
            }
        )
    return [row | {"iGlobal / median": rows[-1]["median"] / row["median"]} for row in rows]


def _commands(bench: Bench, vertex: int) -> list[dict]:
    return [
        {
            "command": words[0],
            "seconds": median(bench.command_seconds("Twitter", *words) for _ in range(_RUNS)),
        }
        for words in (["--help"], ["truss", "Twitter", vertex], ["community", "Twitter", vertex])
    ]
