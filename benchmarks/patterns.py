"""A build through a two-hop pattern, against the same arcs stored directly."""

from benchmarks import datasets
from benchmarks.harness import Bench, check, table, timed

_ARCS = 1_000_000
_RUNS = 3
_THROUGH_NODES = """MATCH (a:direct)-[:LINKS_TO]->(b)
CALL (a, b) { CREATE (a)-[:SENT]->(:Tx {amount: 500})-[:TO]->(b) } IN TRANSACTIONS OF 20000 ROWS"""
_PATTERN = "(source)-[:SENT]->(t:Tx)-[:TO]->(target) WHERE t.amount > $least"


def run(bench: Bench) -> None:
    edges = bench.edges("Twitter").query("source != target").head(_ARCS)
    with bench.server() as (db, _):
        graphs = {"direct": db.load(edges, "direct")}
        with db.driver.session() as session:
            session.run(_THROUGH_NODES).consume()
        options = {"label": "direct", "key": "id", "pattern": _PATTERN, "parameters": {"least": 100}}
        graphs["two hops"] = db.attach("two hops", **options)
        runs = {name: [] for name in graphs}
        for _ in range(_RUNS):
            for name, graph in graphs.items():
                graph.drop()
                if name == "two hops":  # which a drop forgets
                    db.attach(name, **options)
                runs[name].append(timed(graph.build))
        check(*(datasets.skylines_digest(graph.skylines()) for graph in graphs.values()), "the pattern")
    best = {name: min(found, key=lambda run: run[0]) for name, found in runs.items()}
    rows = [
        {"stored": name, "arcs": report.arcs, "read s": report.seconds["read"], "build s": seconds}
        | {"against direct": seconds / best["direct"][0]}
        for name, (seconds, report) in best.items()
    ]
    table("Patterns", rows)
