"""How well `related` recovers known groups, beside two of NetworkX's methods.

The score is the F1 of a vertex's answer against its true group, averaged over randomly chosen vertices.
"""

import random
from collections.abc import Callable
from statistics import mean, median
from typing import Any

import networkx as nx
import pandas as pd

import condtruss
from benchmarks.harness import Bench, check, table, timed

DEPARTMENTS = "email-Eu-core-department-labels.txt"
EMAIL_GOAL = 0.45
EMAIL_QUERIES = 200
PLANTED_QUERIES = 20
# Groups, vertices in each, and a vertex's mean arcs into its own group and into the others.
PLANTED = [(4, 32, 6, 2), (300, 10, 5, 2), (40, 50, 5, 2), (40, 50, 10, 10), (10, 200, 10, 3)]


def run(bench: Bench) -> None:
    with bench.server() as (db, _):
        _run_on(db, bench)


def _run_on(db: condtruss.Database, bench: Bench) -> None:
    rows = []
    if bench.data:
        labels = pd.read_csv(bench.data / DEPARTMENTS, sep=" ", names=["vertex", "department"])
        departments = [set(members.tolist()) for _, members in labels.groupby("department")["vertex"]]
        rows = _compare(db, "Email", bench.edges("Email"), departments, EMAIL_QUERIES)
        reached = rows[0]["mean F1"]
        check(
            reached >= EMAIL_GOAL, True, f"whether a mean F1 of {reached:.3f} on Email reaches {EMAIL_GOAL}"
        )

    for groups, size, inward, outward in PLANTED:
        chances = inward / (size - 1), outward / (size * (groups - 1))
        planted = nx.planted_partition_graph(groups, size, *chances, seed=0, directed=True)
        edges = pd.DataFrame(list(planted.edges), columns=["source", "target"])
        name = f"{groups} groups of {size}, {inward} arcs in and {outward} out"
        rows += _compare(db, name, edges, planted.graph["partition"], PLANTED_QUERIES)
    table("Recovering known groups", rows)


def _compare(
    db: condtruss.Database, name: str, edges: pd.DataFrame, groups: list[set[int]], queries: int
) -> list[dict[str, Any]]:
    graph = db.load(edges, "related", replace=True)
    plain = nx.from_pandas_edgelist(edges)
    plain.remove_edges_from(list(nx.selfloop_edges(plain)))
    truth = _by_member(groups)
    sample = random.Random(0).sample(sorted(plain), queries)
    louvain_seconds, parts = timed(nx.community.louvain_communities, plain, seed=0)
    louvain = _by_member(parts)

    def expand(vertex: int) -> set[int]:
        # NetworkX has no answer for a vertex without neighbours.
        return nx.community.greedy_source_expansion(plain, source=vertex) if plain[vertex] else {vertex}

    def row(
        method: str, find: Callable[[int], set[int]], asked: list[int], shared_seconds: float = 0
    ) -> dict[str, Any]:
        seconds, answers = zip(*(timed(find, vertex) for vertex in asked), strict=True)
        return {
            "graph": name,
            "method": method,
            "queries": len(asked),
            "mean F1": mean(_f1(found, truth[v]) for v, found in zip(asked, answers, strict=True)),
            "median size": median(map(len, answers)),
            "median ms": 1000 * (shared_seconds + median(seconds)),
        }

    return [
        row(
            "related, in the database", lambda vertex: set(graph.related([vertex])["vertex"].tolist()), sample
        ),
        row("Louvain, whole graph in memory", louvain.__getitem__, sample, louvain_seconds),
        row(
            "greedy_source_expansion, in memory", expand, sample[: max(3, queries // 10)]
        ),  # it takes seconds a query
    ]


def _by_member(groups: list[set[int]]) -> dict[int, set[int]]:
    return {vertex: group for group in groups for vertex in group}


def _f1(found: set[int], wanted: set[int]) -> float:
    return 2 * len(found & wanted) / (len(found) + len(wanted))
