"""Measure how well `related` recovers known groups, beside Leiden, Infomap and a PageRank sweep.

There are two scores, each averaged over randomly chosen vertices. F1 compares a vertex's answer with its true
group. Precision at ten is the share of the first ten vertices after the query that are in its true group. It
needs an order, which only `related` and personalised PageRank give.
All run in memory: `related` ranks the same from a database.
"""

import random
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from statistics import mean
from typing import Any

import igraph
import networkx as nx
import numpy as np

from benchmarks.harness import Bench, check, table
from condtruss.queries.related.ranking import rank_related

PUBLISHED = ("cora", "ukfaculty", "congress", "football")
PUBLISHED_GOAL, EMAIL_GOAL = 0.72, 0.53
PUBLISHED_QUERIES, EMAIL_QUERIES, OTHER_QUERIES = 60, 200, 20
FIRST = 10
# Groups, vertices in each, and a vertex's mean arcs into its own group and into the others.
PLANTED = [(4, 32, 6, 2), (300, 10, 5, 2), (40, 50, 5, 2), (40, 50, 10, 10), (10, 200, 10, 3)]
# The least degree, and the share of a vertex's edges that NetworkX aims outside its group.
LFR = [(2, 0.1), (4, 0.25), (15, 0.35)]


class InMemory:
    """A graph of igraph's, as `related` reads one."""

    def __init__(self, graph: igraph.Graph) -> None:
        self._graph = graph

    def degrees(self, keys: list[int]) -> list[int]:
        return self._graph.degree(keys)

    def lists(self, keys: list[int]) -> list[tuple[list[int], list[int]]]:
        return [(self._graph.successors(key), self._graph.predecessors(key)) for key in keys]


def run(bench: Bench) -> None:
    if bench.data:
        _run_on_published(bench.data)
    rows = [_compare(name, list(graph.edges()), groups, OTHER_QUERIES) for name, graph, groups in _others()]
    table("Recovering other groups: mean F1, and precision at ten (P@10)", rows)


def _run_on_published(data: Path) -> None:
    def compared(name: str, edges: str, groups: str, queries: int) -> dict[str, Any]:
        labels = {int(vertex): group for vertex, group in np.loadtxt(data / groups, str).tolist()}
        return _compare(name, np.loadtxt(data / edges, int).tolist(), labels, queries)

    rows = [
        compared(name, f"groups/{name}.edges.gz", f"groups/{name}.groups.gz", PUBLISHED_QUERIES)
        for name in PUBLISHED
    ]
    means = {"graph": "mean of these"} | {key: mean(row[key] for row in rows) for key in list(rows[0])[1:]}
    email = compared("Email", "email-Eu-core.txt", "email-Eu-core-department-labels.txt", EMAIL_QUERIES)
    table("Recovering published groups: mean F1, and precision at ten (P@10)", [*rows, means, email])
    for row, goal in ((means, PUBLISHED_GOAL), (email, EMAIL_GOAL)):
        check(row["related"] >= goal, True, f"whether the F1 of {row['graph']} reaches {goal}")


def _others() -> Iterator[tuple[str, nx.Graph, dict[int, Any]]]:
    """Graphs that need no data folder, with each vertex's group."""

    def planted(groups: int, size: int, inward: int, outward: int) -> nx.Graph:
        chances = inward / (size - 1), outward / (size * (groups - 1))
        return nx.planted_partition_graph(groups, size, *chances, seed=0, directed=True)

    karate = nx.karate_club_graph()
    yield "karate club", karate, dict(karate.nodes(data="club"))
    for groups, size, inward, outward in PLANTED:
        graph = planted(groups, size, inward, outward)
        yield f"{groups} groups of {size}; {inward} in, {outward} out", graph, dict(graph.nodes(data="block"))
    nested = nx.compose(planted(60, 25, 10, 0), planted(5, 300, 6, 1))
    yield "60 groups of 25 within 5 of 300", nested, {vertex: vertex // 25 for vertex in nested}
    for degree, mixing in LFR:
        # The generator may never end if a group is too small for a member's edges.
        sizes = {"max_degree": 45, "min_community": 50, "max_community": 400}
        graph = nx.LFR_benchmark_graph(2500, 2.5, 1.5, mixing, min_degree=degree, seed=7, **sizes)
        groups = {vertex: min(members) for vertex, members in graph.nodes(data="community")}
        yield f"LFR, degrees from {degree}, mixing {mixing}", graph, groups


def _compare(name: str, arcs: list, groups: dict[int, Any], queries: int) -> dict[str, Any]:
    directed = igraph.Graph(n=max(groups) + 1, edges=arcs, directed=True).simplify()
    plain = directed.as_undirected()
    linked = [vertex for vertex in sorted(groups) if plain.degree(vertex)]
    asked = random.Random(0).sample(linked, min(queries, len(linked)))

    def f1(found: Collection[int], vertex: int) -> float:
        wanted = {other for other, group in groups.items() if group == groups[vertex]}
        return 2 * len(wanted.intersection(found)) / (len(found) + len(wanted))

    def precision(order: list[int], vertex: int) -> float:
        first = [other for other in order if other != vertex][:FIRST]
        return sum(groups.get(other) == groups[vertex] for other in first) / FIRST

    orders = {
        "P@10, related": lambda vertex: rank_related(InMemory(directed), [vertex], limit=FIRST + 1)[0],
        "P@10, PageRank": lambda vertex: np.argsort(-_visits(plain, vertex), kind="stable").tolist(),
    }
    random.seed(0)  # igraph draws from it
    methods = {
        "related": lambda vertex: rank_related(InMemory(directed), [vertex], limit=None)[0],
        "Leiden": _group_in(plain.community_leiden("modularity", n_iterations=-1)),
        "Infomap": _group_in(plain.community_infomap()),
        "Infomap, directed": _group_in(directed.community_infomap()),
        "PageRank sweep": lambda vertex: _sweep(plain, vertex),
    }
    return {"graph": name} | {
        method: mean(score(find(vertex), vertex) for vertex in asked)
        for score, finders in ((f1, methods), (precision, orders))
        for method, find in finders.items()
    }


def _group_in(groups: igraph.VertexClustering) -> Callable[[int], list[int]]:
    return lambda vertex: groups[groups.membership[vertex]]


def _visits(graph: igraph.Graph, vertex: int) -> np.ndarray:
    return np.array(graph.personalized_pagerank(reset_vertices=vertex))


def _sweep(graph: igraph.Graph, vertex: int) -> list[int]:
    """Find the prefix of least conductance, by personalised PageRank per edge, in half of the component."""
    degrees, visits = np.array(graph.degree()), _visits(graph, vertex)
    order = np.argsort(-visits / np.maximum(degrees, 1), kind="stable")
    last_ends = np.argsort(order)[np.array(graph.get_edgelist())].max(axis=1)
    volumes = degrees[order].cumsum()
    conductance = 1 - 2 * np.bincount(last_ends, minlength=len(order)).cumsum() / volumes
    longest = volumes.searchsorted(degrees[graph.subcomponent(vertex)].sum() / 2, "right")
    return order[: conductance[: max(longest, 1)].argmin() + 1].tolist()
