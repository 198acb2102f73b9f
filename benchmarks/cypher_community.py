"""The Cypher library's community on Twitter: the share of queries that it answers, and how fast."""

import random
from statistics import median, quantiles

import condtruss
from benchmarks.harness import Bench, check, table, timed

_LEVELS = ((1, 1), (5, 5))
_QUERIES = 200


def run(bench: Bench) -> None:
    with bench.graph("Twitter") as graph:
        report(graph)


def report(graph: condtruss.Graph) -> None:
    rows = [_measure(graph, level) for level in _LEVELS]
    table(f"The communities of {_QUERIES} random vertices of a level's largest truss, in plain Cypher", rows)


def _measure(graph: condtruss.Graph, level: tuple[int, int]) -> dict:
    members = graph.scores(*level).dropna()["vertex"].tolist()
    statement = graph.cypher("community", None, *level)
    graph._connection.read(statement, vertices=members[:1])  # so that it is planned
    in_cypher, in_python, answered, hubs = [], [], 0, 0
    for vertex in random.Random(0).sample(members, _QUERIES):
        seconds, found = timed(graph._connection.read, statement, vertices=[vertex])
        in_cypher.append(1000 * seconds)
        seconds, wanted = timed(graph.community, vertex, *level)
        in_python.append(1000 * seconds)
        if reason := found[0]["reason"]:
            check(reason.startswith("More than"), True, f"the refusal of {vertex} at {level}")
            hubs += wanted.query_distance == 1
        else:
            arcs = [(*arc, wanted.query_distance, None) for arc in wanted.edges.itertuples(index=False)]
            check(sorted(map(tuple, found)) == arcs, True, f"the community of {vertex} at {level}")
            answered += 1
    return {
        "level": str(level),
        "answered": f"{answered / _QUERIES:.1%}",
        "refused at one hop": hubs,
        "refused farther out": _QUERIES - answered - hubs,
        "median ms": median(in_cypher),
        "9 in 10 within, ms": quantiles(in_cypher, n=10)[-1],
        "slowest ms": max(in_cypher),
        "Python, median ms": median(in_python),
    }
