"""Small graphs for tests, and their conversions to and from arrays."""

import random

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from condtruss.index.arcs import Arcs


def clustered(seed, vertices=30, groups=4):
    """Overlapping groups of varied density and reciprocity, so that many levels and components occur."""
    rng = random.Random(seed)
    arcs = set()
    for _ in range(groups):
        members = rng.sample(range(vertices), rng.randint(2, min(vertices, 9)))
        forward, backward = rng.uniform(0.5, 1), rng.choice([0, 0.3, 0.7, 1])
        for place, u in enumerate(members):
            for v in members[place + 1 :]:
                arcs |= {
                    arc for arc, chance in (((u, v), forward), ((v, u), backward)) if rng.random() < chance
                }
    return arcs | {tuple(rng.sample(range(vertices), 2)) for _ in range(rng.randint(1, vertices // 2))}


def clique(members):
    return {(u, v) for u in members for v in members if u != v}


_pairs = st.tuples(st.integers(0, 7), st.integers(0, 7)).filter(lambda pair: pair[0] != pair[1])
digraphs = st.sets(_pairs, max_size=50) | st.builds(
    clustered, st.integers(0, 10**6), st.integers(4, 30), st.integers(1, 6)
)


def as_arcs(pairs, vertex_count=None):
    """The pairs as arrays, sorted by source and then target."""
    ends = np.array(sorted(pairs), dtype=np.int32).reshape(-1, 2)
    return Arcs(vertex_count or int(ends.max(initial=-1)) + 1, ends[:, 0].copy(), ends[:, 1].copy())


def as_frame(pairs):
    return pd.DataFrame(sorted(pairs), columns=["source", "target"])


def pairs_of(frame):
    return set(zip(frame["source"].tolist(), frame["target"].tolist(), strict=True))


def skylines_by_arc(arcs, skylines):
    """Arrays in the shape that naive.skylines returns."""
    points = list(zip(skylines.kc.tolist(), skylines.kf.tolist(), strict=True))
    ends = zip(arcs.sources.tolist(), arcs.targets.tolist(), strict=True)
    return {arc: points[skylines.starts[a] : skylines.starts[a + 1]] for a, arc in enumerate(ends)}
