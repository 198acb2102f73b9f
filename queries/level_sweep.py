"""A query's communities at many levels, with their sizes and conductance."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count

import numpy as np
import pandas as pd

from condtruss.database.raw.lookup import Key
from condtruss.queries.arguments import Level, Method
from condtruss.queries.community import find_community
from condtruss.queries.levels import Query, highest_of
from condtruss.queries.search.adjacency import adjacency_of
from condtruss.queries.search.global_local import search_global
from condtruss.queries.subgraph import Subgraph
from condtruss.runtime.arrays import Int32s

_KEYS_PER_STATEMENT = 2000
_COLUMNS = {"vertices": "Int64", "arcs": "Int64", "query_distance": "Int64", "conductance": "float64"}


def every_level(query: Query) -> list[Level]:
    """List each level at which the query has an answer, by ascending kc and then kf."""
    return sorted(
        {Level(kc, kf) for top in query.levels for kc in range(top.kc + 1) for kf in range(top.kf + 1)}
    )


class LevelSweep:
    """Finds and measures communities. Levels must be asked for by ascending kc.

    If a community holds a truss of a higher level with the same query distance, it holds that level's whole
    community. So most levels are searched in a lower one's answer, and the index is read only for the rest.
    """

    def __init__(self, query: Query) -> None:
        self._query = query
        self._latest: dict[int, tuple[Subgraph, int]] = {}  # by kf: a community and its query distance
        self._figures: dict[Level, tuple[int, int, int, float]] = {}
        self._numbers: dict[Key, int] = defaultdict(count().__next__)
        self._neighbours: dict[Key, Int32s] = {}

    def measure(self, level: Level) -> Subgraph:
        """Find the community at a level that has one, and record its figures."""
        community, distance = self._latest[level.kf] = self._search_lower(level) or self.search_index(level)
        conductance = self._conductance(community.keys.tolist())
        self._figures[level] = len(community.keys), len(community.arcs.sources), distance, conductance
        return community

    def least_conductance(self) -> Level | None:
        """Choose the measured level of least conductance, and of equals the highest."""
        known = {level: figures[-1] for level, figures in self._figures.items() if not np.isnan(figures[-1])}
        least = min(known.values(), default=None)
        return highest_of(level for level, conductance in known.items() if conductance == least)

    def table(self, levels: Iterable[Level]) -> pd.DataFrame:
        """Make a row for each level. The figures of one that was not measured are missing."""
        best, missing = self.least_conductance(), (None,) * len(_COLUMNS)
        rows = [(*level, *self._figures.get(level, missing), level == best) for level in levels]
        types = {"kc": "int64", "kf": "int64", **_COLUMNS, "least_conductance": "bool"}
        return pd.DataFrame(rows, columns=list(types)).astype(types)

    def search_index(self, level: Level) -> tuple[Subgraph, int]:
        """Find the community at any level, and its query distance."""
        # After the first level the query distance has grown, and a wide ball costs more than the truss.
        method: Method = "global" if self._latest else "local"
        found = find_community(self._query.snapshot, self._query.keys, level, method, "summary")
        return found.subgraph, found.query_distance or 0

    def _search_lower(self, level: Level) -> tuple[Subgraph, int] | None:
        """Find the community inside a lower level's, if it has the same query distance there."""
        lower = [found for kf, found in self._latest.items() if kf <= level.kf]
        if not lower:
            return None
        among, distance = max(lower, key=lambda found: (found[1], -len(found[0].arcs.sources)))
        found = search_global(adjacency_of(among.arcs), among.numbers(self._query.keys), *level)
        return (among.subset(found.arcs), distance) if found and found.query_distance == distance else None

    def _conductance(self, members: list[Key]) -> float:
        """Divide the arcs between the members and the rest by the smaller of the two sides' volumes."""
        snapshot = self._query.snapshot
        new = [key for key in members if key not in self._neighbours]
        for start in range(0, len(new), _KEYS_PER_STATEMENT):
            keys = new[start : start + _KEYS_PER_STATEMENT]
            for key, lists in zip(keys, snapshot.neighbours(keys), strict=True):
                others = [self._numbers[other] for side in lists for other in set(side) if other != key]
                self._neighbours[key] = np.array(others, np.int32)
        ends = np.concatenate([self._neighbours[key] for key in members])
        leaving = np.isin(ends, [self._numbers[key] for key in members], invert=True).sum()
        smaller = min(len(ends), 2 * snapshot.index.arcs - len(ends))
        return float(leaving / smaller) if smaller > 0 else np.nan


def community_levels(query: Query) -> pd.DataFrame:
    """List the figures of the query's community at every level."""
    sweep, levels = LevelSweep(query), every_level(query)
    for level in levels:
        sweep.measure(level)
    return sweep.table(levels)
