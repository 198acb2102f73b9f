"""`load` against plain batched UNWIND, each from the file into a server that has just started."""

from pathlib import Path

import numpy as np
import pandas as pd

import condtruss
from benchmarks.harness import Bench, check, table, timed
from benchmarks.reference.stand_ins import clustered_graph
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.export import read_relationships

_BATCH = 10_000
_LARGE_VERTICES = 160_000


def run(bench: Bench) -> None:
    large = bench.scratch / "large.txt"
    clustered_graph(_LARGE_VERTICES).to_csv(large, sep="\t", header=False, index=False)
    rows = []
    for name, path, way in (
        ("Twitter", bench.path("Twitter"), "transactions"),
        ("synthetic", large, "importer"),
    ):
        edges = condtruss.read_edges(path)
        plain, ours = (_seconds(bench, path, edges, each) for each in ("plain", way))
        times = {"plain UNWIND s": plain, "load s": ours, "speed-up": plain / ours}
        rows.append({"graph": name, "edges": len(edges), "by": way, **times})
    table("Loading", rows)


def plain_unwind(db: condtruss.Database, path: Path) -> None:
    edges = pd.read_csv(path, sep="\t", header=None).to_numpy()
    db.driver.execute_query("CREATE CONSTRAINT FOR (n:g) REQUIRE n.id IS UNIQUE")
    for rows, statement in (
        (np.unique(edges), "UNWIND $rows AS id CREATE (:g {id: id})"),
        (
            edges,
            "UNWIND $rows AS row MATCH (a:g {id: row[0]}) MATCH (b:g {id: row[1]}) "
            "CREATE (a)-[:LINKS_TO]->(b)",
        ),
    ):
        for start in range(0, len(rows), _BATCH):
            db.driver.execute_query(statement, rows=rows[start : start + _BATCH].tolist())


def _seconds(bench: Bench, path: Path, edges: pd.DataFrame, way: str) -> float:
    with bench.server() as (db, _):
        if way != "importer":
            db.driver.execute_query("CREATE (:NotEmpty)")
        seconds, _ = timed(plain_unwind, db, path) if way == "plain" else timed(db.load, path, "g")
        keys, sources, targets = read_relationships(db._connection, RawGraph.loaded("g"), lambda _: True)[:3]
    stored = np.array(keys)[sources] << 32 | np.array(keys)[targets]
    wanted = edges["source"].to_numpy() << 32 | edges["target"].to_numpy()
    check(np.array_equal(np.sort(stored), np.sort(wanted)), True, f"{path.name} loaded by {way}")
    return seconds
