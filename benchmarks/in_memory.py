"""A graph in memory against one in Neo4j, on Twitter: the first community, later ones, and peak memory."""

import json
import os
import random
import shutil
import subprocess
import sys
from statistics import mean, median

import condtruss
from benchmarks.building import check_answers
from benchmarks.harness import Bench, check, table, timed
from condtruss.database.local.server import LocalServer

_GRAPH, _RUNS, _QUERIES = "Twitter", 3, 100
_LEVELS = {"(1, 1)": (1, 1), "(5, 5)": (5, 5), "each vertex's default": (None, None)}
_FIRST_COMMUNITY = ".community(vertex, 5, 5).edges"
_PROGRAMS = {
    "skylines": "condtruss.skylines(condtruss.read_edges(file))",
    "memory": f"condtruss.build(file){_FIRST_COMMUNITY}",
    "Neo4j": f"condtruss.connect().load(file, 'g', build=True){_FIRST_COMMUNITY}",
}
# Linux's own count, since getrusage would include the parent's peak.
_FRAME = """import pathlib, re, sys, condtruss
file, vertex = sys.argv[1:]
rows = len({})
print([rows, int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]) / 1024])
"""


def run(bench: Bench) -> None:
    in_memory = condtruss.build(bench.path(_GRAPH))
    check_answers(bench, in_memory, _GRAPH)  # this compiles the kernels, too
    members = sorted(set(in_memory.skylines().query("kc >= 5 and kf >= 5")["source"]))
    vertices = random.Random(0).sample(members, 2 * _QUERIES)
    _compare_processes(bench, vertices[0])
    with bench.graph(_GRAPH) as stored:
        rows = [_later_communities(in_memory, stored, vertices, level) for level in _LEVELS]
    table(f"{_QUERIES} communities on {_GRAPH} after as many others, milliseconds", rows)


def _compare_processes(bench: Bench, vertex: int) -> None:
    runs = [{way: _in_a_new_process(bench, way, vertex) for way in _PROGRAMS} for _ in range(_RUNS)]
    seconds, rows, mebibytes = (
        {way: median(run[way][column] for run in runs) for way in _PROGRAMS} for column in range(3)
    )
    check(rows["memory"], rows["Neo4j"], "the first community")
    row = {"in memory": seconds["memory"], "Neo4j, from an empty home": seconds["Neo4j"]}
    table(
        f"From {_GRAPH}'s file to a first community in a new process, seconds (median of {_RUNS})",
        [row | {"speed-up": seconds["Neo4j"] / seconds["memory"]}],
    )
    row = {"build and a community": mebibytes["memory"], "skylines alone": mebibytes["skylines"]}
    table("Peak memory of the process, MiB", [row | {"ratio": mebibytes["memory"] / mebibytes["skylines"]}])


def _in_a_new_process(bench: Bench, way: str, vertex: int) -> tuple[float, int, float]:
    """Return the seconds, the rows of the result, and the peak memory in MiB."""
    home = bench.scratch / "passing"
    shutil.rmtree(home, ignore_errors=True)
    variables = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
    variables["CONDTRUSS_HOME"] = str(home)
    command = [sys.executable, "-c", _FRAME.format(_PROGRAMS[way]), bench.path(_GRAPH), str(vertex)]
    try:
        seconds, done = timed(subprocess.run, command, env=variables, check=True, stdout=subprocess.PIPE)
    finally:
        LocalServer(home).stop()
    return seconds, *json.loads(done.stdout)


def _later_communities(
    in_memory: condtruss.MemoryGraph, stored: condtruss.Graph, vertices: list[int], level: str
) -> dict:
    row, wanted = {"level": level}, {}
    for way, graph in (("in memory", in_memory), ("Neo4j", stored)):
        times = []
        for vertex in vertices:
            seconds, found = timed(graph.community, vertex, *_LEVELS[level])
            check(found.edges.equals(wanted.setdefault(vertex, found.edges)), True, f"{found} {way}")
            times.append(1000 * seconds)
        row |= {f"{way}, median": median(times[_QUERIES:]), f"{way}, mean": mean(times[_QUERIES:])}
    return row | {"speed-up of the median": row["Neo4j, median"] / row["in memory, median"]}
