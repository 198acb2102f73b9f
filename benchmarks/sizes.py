"""The index's size in the store, against the raw graph's."""

from benchmarks import datasets
from benchmarks.harness import Bench, check, table
from condtruss.database.local.server import LocalServer

MB = 10**6
GRAPHS = ("Email", "EAT", "Slashdot", "NotreDame", "Twitter")


def run(bench: Bench) -> None:
    with bench.server() as (_, server):
        empty = _store_bytes(server)
    table("Size in the store", [_measure(bench, name, empty) for name in GRAPHS])


def _measure(bench: Bench, name: str, empty: int) -> dict:
    with bench.server(name) as (db, server):
        graph = db.load(bench.edges(name), name)
        raw = _store_bytes(server) - empty
        server.start()
        graph.build()
        check(datasets.skylines_digest(graph.skylines()), bench.expected(name)["skyline_digest"], name)
        index = _store_bytes(server) - empty - raw
    return {"graph": name, "graph MB": raw / MB, "index MB": index / MB, "index / graph": index / raw}


def _store_bytes(server: LocalServer) -> int:
    """Records and indexes, without transaction logs. Stops the server, so that all is on disk."""
    server.stop()
    files = next(server.home.glob("**/databases/neo4j")).rglob("*")
    return sum(file.stat().st_size for file in files if file.is_file())
