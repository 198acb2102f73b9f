"""The whole build, with every expected answer checked through the database."""

import condtruss
from benchmarks import datasets
from benchmarks.harness import Bench, check, table, timed
from benchmarks.skylines import baseline_seconds


def run(bench: Bench) -> None:
    with bench.server() as (db, _):
        db.load(bench.edges("Email"), "compile").build()
    table("Builds", [_measure(bench, name) for name in datasets.FILES])


def check_answers(bench: Bench, graph: condtruss.Graph, name: str, via: str = "summary") -> None:
    for case in bench.expected(name)["queries"]:
        question = case["query"], case["kc"], case["kf"]
        found = graph.truss(*question, via=via)
        check(datasets.arcs_digest(found.edges), case["maximal"]["digest"], f"{name}: {found}")
        for method in ("local", "global"):
            found = graph.community(*question, method=method, via=via)
            wanted = case["community"]["digest"], case["community"]["query_distance"]
            check((datasets.arcs_digest(found.edges), found.query_distance), wanted, f"{name}: {found}")


def _measure(bench: Bench, name: str) -> dict:
    with bench.server(name) as (db, server):
        graph = db.load(bench.edges(name), name)
        server.stop()  # the slow case: Java has compiled nothing yet
        server.start()
        seconds, report = timed(graph.build)
        check(datasets.skylines_digest(graph.skylines()), bench.expected(name)["skyline_digest"], name)
        check_answers(bench, graph, name)
    baseline = baseline_seconds(bench, name)
    return {
        "graph": name,
        "supernodes": report.supernodes,
        "superedges": report.superedges,
        "ECR": report.ecr,
        **{f"{phase} s": report.seconds[phase] for phase in ("read", "skylines", "summary", "write")},
        "build s": seconds,
        "build / baseline": seconds / baseline,
    }
