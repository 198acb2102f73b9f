"""Time `load` against plain batched UNWIND, each from the file into a server that has just started."""

from pathlib import Path

import numpy as np
import pandas as pd

import condtruss
from benchmarks.harness import Bench, check, table, timed
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.export import read_relationships

_BATCH = 10_000


def run(bench: Bench) -> None:
    path = bench.path("Twitter")
    edges = condtruss.read_edges(path)
    seconds = {way: _seconds(bench, path, edges, way) for way in ("plain", "transactions", "importer")}
    rows = [
        {"by": way, "seconds": taken, "speed-up": seconds["plain"] / taken} for way, taken in seconds.items()
    ]
    table("Loading Twitter", rows)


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
        seconds, graph = timed(plain_unwind, db, path) if way == "plain" else timed(db.load, path, "g")
        if graph:
            was_imported = "Loaded by the offline importer." in graph.load_report
            check(was_imported, way == "importer", f"whether the load by {way} used the importer")
        keys, sources, targets = read_relationships(db._connection, RawGraph.loaded("g"), lambda _: True)[:3]
    stored = np.array(keys)[sources] << 32 | np.array(keys)[targets]
    wanted = edges["source"].to_numpy() << 32 | edges["target"].to_numpy()
    check(np.array_equal(np.sort(stored), np.sort(wanted)), True, f"{path.name} loaded by {way}")
    return seconds
