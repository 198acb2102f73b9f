"""Whether a first community costs what its answer costs: on a graph, and on ten copies that are joined."""

import random
from itertools import permutations
from statistics import median

import pandas as pd

import condtruss
from benchmarks.harness import Bench, check, table, timed

_COPIES = 10
_QUERIES = 60


def run(bench: Bench) -> None:
    rows = [_measure(bench, name) for name in ("Slashdot", "Twitter")]
    table(f"{_QUERIES} communities at (1, 1) with nothing cached, median milliseconds", rows)


def _measure(bench: Bench, name: str) -> dict:
    edges = bench.edges(name)
    members = condtruss.skylines(edges).query("kc >= 1 and kf >= 1")["source"]
    hub, shift = members.mode()[0], int(edges.max(axis=None)) + 1
    vertices = random.Random(0).sample(sorted(set(members) - {hub}), 2 * _QUERIES)
    medians, sizes = [], []
    for copies in (1, _COPIES):
        # A clique of the hub's copies makes one maximal truss of them all.
        bridges = pd.DataFrame(permutations(range(hub, copies * shift, shift), 2), columns=edges.columns)
        whole = pd.concat([*(edges + copy * shift for copy in range(copies)), bridges.astype("int64")])
        with bench.server(name if copies == 1 else "passing", empty=copies > 1) as (db, _):
            graph = db.graph(name) if db.graphs() else db.load(whole, name, build=True)
            runs = []
            for vertex in vertices:
                db._cache.forget()
                runs.append(timed(graph.community, vertex, 1, 1))
        medians.append(1000 * median(seconds for seconds, _ in runs[_QUERIES:]))  # the others warm up
        sizes.append([len(found.edges) if found.query_distance == 1 else None for _, found in runs])
    check(*sizes, f"the communities in copies of {name}")
    return {"graph": name, "itself": medians[0], "ten copies": medians[1], "ratio": medians[1] / medians[0]}
