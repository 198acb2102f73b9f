"""Synthetic graphs, which stand in for the real ones where there is no data folder."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import datasets
from benchmarks.reference.baseline import Baseline
from tests import naive

# These give each about as many arcs as the real graph of its name.
VERTEX_COUNTS = {
    "Email": 1_400,
    "WikiVote": 5_500,
    "EAT": 17_000,
    "Epinions": 27_000,
    "Slashdot": 44_000,
    "NotreDame": 78_000,
    "Twitter": 94_000,
}
_LEVELS_ASKED = ((1, 1), (5, 5))
_CORE_SIZE, _CORE_DENSITY = 70, 0.9  # holds the highest level that a suite asks for
_PAIRS_PER_VERTEX = 20
_SHARE_WITHIN_GROUPS = 0.7
_SHARE_RETURNED = 0.37


def stand_in(name: str, folder: Path, baseline: Baseline) -> tuple[Path, dict[str, Any]]:
    """The file of a graph's stand-in and its right answers, as in expected.json. Made once in the folder."""
    packed, answers = folder / f"{name}-stand-in.txt.gz", folder / f"{name}-stand-in.json"
    if not answers.exists():
        core = np.argwhere(np.random.default_rng(0).random((_CORE_SIZE, _CORE_SIZE)) < _CORE_DENSITY)
        edges = pd.concat([clustered_graph(VERTEX_COUNTS[name]), _frame(core)])
        edges = edges.query("source != target").drop_duplicates()
        plain = packed.with_suffix("")
        for path in (packed, plain):
            edges.to_csv(path, sep="\t", header=False, index=False)
        answers.write_text(json.dumps(_right_answers(plain, baseline)))
    return packed, json.loads(answers.read_text())


def clustered_graph(vertex_count: int) -> pd.DataFrame:
    """Groups of uneven size, vertices of uneven activity, and arcs that are returned by chance."""
    rng = np.random.default_rng(0)
    sizes = np.minimum(15 * (1 + rng.pareto(1.8, vertex_count // 15)), 2000).astype(np.int64)
    bounds = np.minimum(np.concatenate([[0], sizes.cumsum()]), vertex_count)
    group = np.repeat(np.arange(len(sizes)), np.diff(bounds))
    activity = np.concatenate([[0], rng.lognormal(0, 1, vertex_count).cumsum()])

    def draw(low: object, high: object) -> np.ndarray:
        return (
            np.searchsorted(activity, rng.uniform(low, high, _PAIRS_PER_VERTEX * vertex_count), "right") - 1
        )

    sources = np.sort(draw(0, activity[-1]))
    within = rng.random(len(sources)) < _SHARE_WITHIN_GROUPS
    low, high = activity[bounds[group[sources]]], activity[bounds[group[sources] + 1]]
    targets = draw(np.where(within, low, 0), np.where(within, high, activity[-1]))
    names = rng.permutation(vertex_count)  # so that ids do not give the groups away
    sources, targets = names[sources[sources != targets]], names[targets[sources != targets]]
    returned = rng.random(len(sources)) < _SHARE_RETURNED
    packed = np.sort(np.concatenate([sources << 32 | targets, (targets << 32 | sources)[returned]]))
    packed = packed[np.diff(packed, prepend=-1) > 0]
    return pd.DataFrame({"source": packed >> 32, "target": packed & 0xFFFFFFFF})


def _right_answers(arcs: Path, baseline: Baseline) -> dict[str, Any]:
    return {name: int(value) for name, value in baseline.figures(arcs).items() if name != "seconds"} | {
        "skyline_digest": datasets.digest(map("\t".join, baseline.skylines(arcs))),
        "queries": [_query(baseline.truss(arcs, *level), *level) for level in _LEVELS_ASKED],
    }


def _query(truss: set[tuple[int, int]], kc: int, kf: int) -> dict[str, Any]:
    """The answers for the truss's busiest vertex, from the definitions."""
    [(vertex, _)] = Counter(source for source, _ in sorted(truss)).most_common(1)
    hops = naive.hops(truss, vertex)
    for radius in range(1, len(hops)):  # a community of this query distance lies within as many hops
        ball = {arc for arc in truss if all(hops.get(end, len(hops)) <= radius for end in arc)}
        community, distance = naive.community(ball, [vertex], kc, kf)
        if community and distance <= radius:
            break
    return {
        "query": [vertex],
        "kc": kc,
        "kf": kf,
        "maximal": {"digest": datasets.arcs_digest(_frame([arc for arc in truss if arc[0] in hops]))},
        "community": {"digest": datasets.arcs_digest(_frame(list(community))), "query_distance": distance},
    }


def _frame(arcs: Any) -> pd.DataFrame:
    return pd.DataFrame(arcs, columns=["source", "target"])
