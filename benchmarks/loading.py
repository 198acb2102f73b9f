"""`load` against plain batched UNWIND, each from the file into a server that has just started."""

import numpy as np
import pandas as pd

import condtruss
from benchmarks import datasets
from benchmarks.harness import Bench, check, table, timed

_BATCH = 10_000


def run(bench: Bench) -> None:
    rows = []
    for name, ways in (("Epinions", ["transactions"]), ("Twitter", ["transactions", "offline importer"])):
        plain = _seconds(bench, name, "plain")
        for way in ways:
            ours = _seconds(bench, name, way)
            rows.append(
                {"graph": name, "way": way, "plain UNWIND s": plain, "load s": ours, "speed-up": plain / ours}
            )
    table("Loading", rows)


def plain_unwind(db: condtruss.Database, path: object) -> None:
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


def _seconds(bench: Bench, name: str, way: str) -> float:
    with bench.server() as (db, _):
        if way != "offline importer":
            db.driver.execute_query("CREATE (:NotEmpty)")
        seconds, _ = (
            timed(plain_unwind, db, bench.path(name))
            if way == "plain"
            else timed(db.load, bench.path(name), "g")
        )
        lists = db.driver.execute_query("MATCH (a:g) RETURN a.id, [(a)-[:LINKS_TO]->(b) | b.id]").records
    stored = pd.DataFrame([(u, v) for u, targets in lists for v in targets], columns=["source", "target"])
    check(datasets.arcs_digest(stored), datasets.arcs_digest(bench.edges(name)), f"{name} loaded by {way}")
    return seconds
