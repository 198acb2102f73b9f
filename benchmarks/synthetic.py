"""Load, build and query synthetic graphs of Pokec's size and a tenth of it, a process per phase."""

import multiprocessing
import random
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import condtruss
from benchmarks.harness import Bench, check, connect_to, table, timed
from benchmarks.reference.stand_ins import clustered_graph
from condtruss.database.local.server import LocalServer

VERTEX_COUNTS = (160_000, 1_600_000)
LEVEL = (2, 2)
GIB = 2**30
_MEMBERS = """MATCH (s:Supernode) WHERE s.kc >= $level[0] AND s.kf >= $level[1]
              MATCH (s)<-[:ENTERS]-(v) RETURN collect(DISTINCT v.key)"""


def run(bench: Bench) -> None:
    for vertex_count in VERTEX_COUNTS:
        file = bench.scratch / "synthetic.txt"
        clustered_graph(vertex_count).to_csv(file, sep=" ", header=False, index=False)
        expected = bench.baseline.figures(file)
        sizes = ", ".join(
            f"{int(expected[name]):,} {name}" for name in ("arcs", "triangles", "skyline_points")
        )
        with bench.server() as (_, server):
            for phase in (_load, _build, _query):
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
                    times, peak = child.submit(_in_child, phase, server.home, file, expected).result()
                memory = {
                    "Python peak GiB": peak / GIB,
                    "server peak GiB": _take_peak(server.status().pid) / GIB,
                }
                rows = [{"phase": name, "seconds": seconds, **memory} for name, seconds in times.items()]
                table(f"Synthetic: {vertex_count:,} vertices, {sizes}", rows)


def _in_child(phase, home: Path, file: Path, expected: dict) -> tuple[dict, int]:
    with connect_to(LocalServer(home)) as db:
        times, verify = phase(db, file, expected)
        peak = _take_peak("self")
        verify()
    return times, peak


def _load(db: condtruss.Database, file: Path, expected: dict) -> tuple:
    seconds, graph = timed(db.load, file, "synthetic")
    return {"load": seconds}, lambda: check(graph.status().relationships, expected["arcs"], "the load")


def _build(db: condtruss.Database, file: Path, expected: dict) -> tuple:
    seconds, report = timed(db.graph("synthetic").build)
    wanted = tuple(expected[name] for name in ("skyline_points", "kc_max", "kf_max"))
    times = {"build": seconds} | {f"build: {phase}": taken for phase, taken in report.seconds.items()}
    return times, lambda: check((report.points, report.kc_max, report.kf_max), wanted, "the build")


def _query(db: condtruss.Database, file: Path, expected: dict) -> tuple:
    graph = db.graph("synthetic")
    vertex = db.driver.execute_query(graph.cypher("tightest")).records[0]["vertices"][0]
    truss_seconds, truss = timed(graph.truss, vertex, *LEVEL)
    members = db.driver.execute_query(_MEMBERS, level=LEVEL).records[0][0]
    queries = random.Random(0).sample(sorted(members), 100)
    times = [timed(graph.community, query, *LEVEL)[0] for query in queries]

    def verify() -> None:
        points = condtruss.skylines(condtruss.read_edges(file)).query(
            f"kc >= {LEVEL[0]} and kf >= {LEVEL[1]}"
        )
        arcs = points[["source", "target"]].drop_duplicates().sort_values(["source", "target"]).to_numpy()
        parts = connected_components(coo_array((np.ones(len(arcs)), arcs.T), (arcs.max() + 1,) * 2), False)[1]
        check(np.array_equal(truss.edges, arcs[parts[arcs[:, 0]] == parts[vertex]]), True, "the truss")
        local, whole = (
            graph.community(queries[0], *LEVEL, method=method).edges for method in ("local", "global")
        )
        check(local.equals(whole), True, "the community")

    return {
        f"truss at {LEVEL}, {len(truss.edges):,} arcs": truss_seconds,
        "first community": times[0],
        "median of 100 communities": median(times),
    }, verify


def _take_peak(pid: object) -> int:
    """A process's highest resident bytes since the last call. Needs Linux."""
    peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]
    Path(f"/proc/{pid}/clear_refs").write_text("5")
    return 1024 * int(peak)
