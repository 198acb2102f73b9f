"""A synthetic graph of Pokec's size: loaded with its index, queried, and built again in partitions."""

import random
from pathlib import Path
from statistics import median

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import condtruss
from benchmarks.harness import Bench, check, connect_to, table, timed
from benchmarks.reference.arrays import BYTES_PER_ARC_IN_PARTITIONS, SYNTHETIC
from benchmarks.reference.peak_memory import in_fresh_process, present_bytes, take_peak
from benchmarks.reference.stand_ins import clustered_graph
from benchmarks.skylines import warm_up, warm_up_low_memory
from condtruss.database.local.server import LocalServer

VERTEX_COUNT = SYNTHETIC["synthetic"]
LEVEL = (2, 2)
GIB = 2**30
_MEMBERS = """MATCH (s:Supernode) WHERE s.kc >= $level[0] AND s.kf >= $level[1]
              MATCH (s)<-[:ENTERS]-(v) RETURN collect(DISTINCT v.key)"""


def run(bench: Bench) -> None:
    file = bench.scratch / "synthetic.txt"
    clustered_graph(VERTEX_COUNT).to_csv(file, sep=" ", header=False, index=False)
    expected = bench.baseline.figures(file)
    sizes = ", ".join(f"{int(expected[name]):,} {name}" for name in ("arcs", "triangles", "skyline_points"))
    with bench.server() as (_, server):
        for phase in (_load, _query, _build_in_partitions):
            times, before, peak = in_fresh_process(_in_child, phase, server.home, file, expected)
            memory = {"Python peak GiB": peak / GIB, "server peak GiB": take_peak(server.status().pid) / GIB}
            memory["Python's rise, bytes per arc"] = (peak - before) / expected["arcs"]
            rows = [{"phase": name, "seconds": seconds, **memory} for name, seconds in times.items()]
            table(f"Synthetic: {VERTEX_COUNT:,} vertices, {sizes}", rows)


def _in_child(phase, home: Path, file: Path, expected: dict) -> tuple[dict, int, int]:
    with connect_to(LocalServer(home)) as db:
        if phase is not _query:
            warm_up()
            warm_up_low_memory()
        before = present_bytes()
        times, verify = phase(db, file, expected)
        peak = take_peak()
        verify()
    return times, before, peak


def _load(db: condtruss.Database, file: Path, expected: dict) -> tuple:
    seconds, graph = timed(db.load, file, "synthetic", build=True)
    state = graph.status()
    found = state.relationships, state.points, state.kc_max, state.kf_max
    wanted = tuple(expected[name] for name in ("arcs", "skyline_points", "kc_max", "kf_max"))
    return {"load and build": seconds}, lambda: check(found, wanted, "the load")


def _build_in_partitions(db: condtruss.Database, file: Path, expected: dict) -> tuple:
    graph = db.graph("synthetic")
    before = graph.status()
    seconds, report = timed(graph.build, memory=BYTES_PER_ARC_IN_PARTITIONS * int(expected["arcs"]))
    counts = [(index.points, index.supernodes, index.kc_max, index.kf_max) for index in (report, before)]
    return {"rebuild in partitions": seconds, **report.seconds}, lambda: check(*counts, "the rebuild")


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
        components = connected_components(
            coo_array((np.ones(len(arcs)), arcs.T), (arcs.max() + 1,) * 2), False
        )[1]
        check(
            np.array_equal(truss.edges, arcs[components[arcs[:, 0]] == components[vertex]]), True, "the truss"
        )
        local, whole = (
            graph.community(queries[0], *LEVEL, method=method).edges for method in ("local", "global")
        )
        check(local.equals(whole), True, "the community")

    return {
        f"truss at {LEVEL}, {len(truss.edges):,} arcs": truss_seconds,
        "first community": times[0],
        "median of 100 communities": median(times),
    }, verify
