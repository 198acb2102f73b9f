"""Communities on Twitter from Cypher: the procedure against the pasted statement, which needs no plugin."""

import random
from pathlib import Path
from statistics import median, quantiles

import condtruss
from benchmarks.harness import Bench, check, table, timed

_LEVELS = ((1, 1), (5, 5))
_QUERIES, _WARM_UP = 200, 20
_PROCEDURE = """CALL condtruss.community($graph, $vertices, {kc: $kc, kf: $kf})
                YIELD arcs, query_distance, reason RETURN arcs, query_distance, reason"""
# The statement of the last release checks no checksums, so it is the harder one to beat.
_UNCHECKED = Path(__file__).parents[1] / "tests" / "queries" / "printed" / "77b62e7.cypher"


def run(bench: Bench) -> None:
    with bench.graph("Twitter") as graph:
        report(graph)


def report(graph: condtruss.Graph, queries: int = _QUERIES) -> None:
    rows = [row for level in _LEVELS for row in _measure(graph, level, queries)]
    table(f"The communities of {queries} random vertices of a level's largest truss, from Cypher", rows)


def _measure(graph: condtruss.Graph, level: tuple[int, int], queries: int) -> list[dict]:
    """Ask each vertex in every way, in a shuffled order, and check each answer against Python's."""
    unchecked = _UNCHECKED.read_text().split(";\n")[0].replace("`TO`", "`LINKS_TO`")
    statements = {
        "procedure": _PROCEDURE,
        "pasted": graph.cypher("community"),
        "pasted, unchecked": unchecked.replace("Thing", graph.name).replace("things", graph.name),
    }
    times: dict[str, list[float]] = {way: [] for way in (*statements, "Python")}
    refused = dict.fromkeys(times, 0)
    rng, members = random.Random(0), graph.scores(*level).dropna()["vertex"].tolist()
    sample = rng.sample(members, queries)
    for turn, vertex in enumerate([*rng.sample(members, _WARM_UP), *sample], -_WARM_UP):
        seconds, wanted = timed(graph.community, vertex, *level)
        times["Python"].append(1000 * seconds)
        values = {"graph": graph.name, "vertices": [vertex], "kc": level[0], "kf": level[1]}
        for way in rng.sample(list(statements), len(statements)):
            seconds, found = timed(graph._connection.read, statements[way], **values)
            times[way].append(1000 * seconds)
            what = f"the community of {vertex} at {level}, {way}"
            if reason := found[0]["reason"]:
                check(reason.startswith("More than"), True, what)
                refused[way] += turn >= 0
            else:
                arcs = found[0]["arcs"] if way == "procedure" else sorted(list(row[:2]) for row in found)
                check(arcs == wanted.edges.to_numpy().tolist(), True, what)
                check(found[0]["query_distance"], wanted.query_distance, what)

    times = {way: each[_WARM_UP:] for way, each in times.items()}
    return [
        {
            "level": str(level),
            "way": way,
            "refused": refused[way],
            "median ms": median(each),
            "9 in 10 within, ms": quantiles(each, n=10)[-1],
            "slowest ms": max(each),
            "median / procedure's": median(each) / median(times["procedure"]),
            "slowest / procedure's": max(each) / max(times["procedure"]),
        }
        for way, each in times.items()
    ]
