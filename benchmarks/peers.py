"""`condtruss.skylines` beside the k-truss of NetworkX and of GraphBLAS. Needs the extra `peers`.

The peers have no directed truss, so all three get the graph made undirected. Their k-truss, in which each
edge is in k - 2 triangles, is then our (k - 2, k - 2)-truss. A peer's call finds that one truss, and ours
every one.
"""

from collections.abc import Callable
from functools import partial

import graphblas_algorithms
import networkx as nx
import pandas as pd

import condtruss
from benchmarks.harness import Bench, check, table, timed
from benchmarks.skylines import warm_up

# Each graph with a low and a high k at which its truss is not empty.
GRAPHS = {
    "Email": (5, 20),
    "WikiVote": (5, 20),
    "Slashdot": (5, 12),
    "NotreDame": (5, 12),
    "Twitter": (5, 12),
}
_TOO_SLOW_FOR_NETWORKX = ("NotreDame", "Twitter")  # minutes for each truss
_RUNS, _SECONDS_WORTH_REPEATING = 3, 5
_METHOD = """
Ours is one call that finds every level, from a DataFrame to a DataFrame, on all cores. Each peer finds one
k-truss of the undirected graph, which it already holds in its own form. GraphBLAS uses all cores, and
NetworkX one."""


def run(bench: Bench) -> None:
    warm_up()
    rows = [row for name in GRAPHS for row in measure(name, bench.edges(name))]
    table(f"Against peers, seconds (best of {_RUNS}, or fewer that take {_SECONDS_WORTH_REPEATING} s)", rows)
    print(_METHOD)


def measure(name: str, edges: pd.DataFrame) -> list[dict]:
    """Time all three on one graph at both of its k, and check that they find the same edges."""
    edges = edges.query("source != target")
    both_ways = pd.concat([edges, edges.rename(columns={"source": "target", "target": "source"})])
    directed, _ = _best(partial(condtruss.skylines, edges))
    ours, points = _best(partial(condtruss.skylines, both_ways.drop_duplicates()))
    graph = nx.from_pandas_edgelist(edges)
    matrix = graphblas_algorithms.Graph.from_networkx(graph)
    rows = []
    for k in GRAPHS[name]:
        kept = points.query(f"kc >= {k - 2} and kf >= {k - 2} and source < target")
        wanted = set(zip(kept["source"].tolist(), kept["target"].tolist(), strict=True))
        row = {"graph": name, "k": k, "edges in the truss": len(wanted)}
        row |= {"ours, directed": directed, "ours, undirected": ours}

        seconds, truss = _best(partial(graphblas_algorithms.k_truss, matrix, k))
        check(_differences(truss.to_networkx(), wanted), 0, f"GraphBLAS on {name} at k = {k}")
        row |= {
            "GraphBLAS": seconds,
            "GraphBLAS / ours": seconds / ours,
            "NetworkX": "",
            "NetworkX / ours": "",
        }
        if name not in _TOO_SLOW_FOR_NETWORKX:
            seconds, truss = _best(partial(nx.k_truss, graph, k))
            check(_differences(truss, wanted), 0, f"NetworkX on {name} at k = {k}")
            row |= {"NetworkX": seconds, "NetworkX / ours": seconds / ours}
        rows.append(row)
    return rows


def _best(work: Callable[[], object]) -> tuple:
    """Return the least time of a few calls, and the result."""
    times = []
    while len(times) < _RUNS and sum(times) < _SECONDS_WORTH_REPEATING:
        seconds, result = timed(work)
        times.append(seconds)
    return min(times), result


def _differences(truss: nx.Graph, wanted: set[tuple]) -> int:
    """Count the edges that are in only one of the two."""
    return len({(min(edge), max(edge)) for edge in truss.edges} ^ wanted)
