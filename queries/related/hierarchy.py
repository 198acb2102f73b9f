"""Choose the nested groups around a query from Louvain's groupings, by minimum description length.

Two tests decide whether a grouping counts:

- It is *significant* if it shortens the description of the edges, its own cost included, under the
  degree-corrected planted partition model. Chance alone gives a sparse graph many groups, and this rejects
  them. Zhang and Peixoto, "Statistical inference of assortative community structures" (2020), infer groups
  in that model. We only score given groupings, with a simpler cost for the grouping itself.
- It *traps walks* if it shortens the description of a random walk, by the two-level map equation of Rosvall
  and Bergstrom, "Maps of random walks on complex networks reveal community structure" (2008). In a dense
  graph the faintest bias is significant, and this rejects it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from condtruss.queries.related.weighted_graph import WeightedEdges, strengths_of
from condtruss.runtime.arrays import Flags, Int32s, Int64s

OUTSIDE = -100  # the depth of a vertex that no group around the query holds
_ROUNDING = 1e-9


class _Grouping:
    """A graph's vertices in groups, which are numbered from 0."""

    def __init__(self, edges: WeightedEdges, degrees: Int64s, groups: Int32s) -> None:
        self.groups, self._edges = groups, edges
        self._between = groups[edges.lows] != groups[edges.highs]
        self.saving = self._saving(degrees)

    def is_significant(self) -> bool:
        return self.saving > _ROUNDING

    def traps_walks(self) -> bool:
        """Tell whether the map equation is lower for these groups than for a single one."""
        count = len(self.groups)
        strengths = strengths_of(self._edges, count)
        leaving = strengths_of(WeightedEdges(*(column[self._between] for column in self._edges)), count)
        visits, exits = (np.bincount(self.groups, each) / strengths.sum() for each in (strengths, leaving))
        return 2 * _x_log_x(exits) - _x_log_x(exits.sum()) - _x_log_x(visits + exits) > _ROUNDING

    def _saving(self, degrees: Int64s) -> float:
        """Count the nats saved on the edges, less those that name each vertex's group and each group's size.

        It is minus infinity if the groups hold no more edges than chance would put in them.
        """
        count = len(self._between)
        inside = 1 - np.count_nonzero(self._between) / count
        by_chance = np.square(np.bincount(self.groups, degrees) / (2 * count)).sum()
        if inside <= by_chance + _ROUNDING:
            return -np.inf
        shares = np.array([inside, 1 - inside])
        per_edge = _x_log_x(shares) - (shares * np.log([by_chance, 1 - by_chance])).sum()
        sizes = np.bincount(self.groups)
        naming = _x_log_x(len(self.groups)) - _x_log_x(sizes)
        return float(count * per_edge - naming - (np.count_nonzero(sizes) - 1) * np.log(count + 1))


def depths(edges: WeightedEdges, groupings: Int32s, query_size: int) -> Int64s:
    """Find how deep each vertex lies in the groups around the query, given one run's groupings.

    The query is the first `query_size` vertices. Its *natural group* is its group in the best grouping, split
    again for as long as a grouping of it passes both tests. That group has depth 0, the groups within it
    1 and up, and those around it -1 and down.
    """
    # Small graphs have too few edges for any grouping to be significant.
    best = _best(edges, groupings, lambda grouping: grouping.is_significant() or grouping.traps_walks())
    groups = best.groups if best else np.zeros(groupings.shape[1], np.int32)
    nested = [*reversed(_wider(edges, groupings, groups, query_size)), np.isin(groups, groups[:query_size])]
    around_query = _with_query(np.arange(len(groups)), groups, query_size)
    natural = len(nested) - 1
    for must_trap_walks in (True, False):
        while finer := _split(edges, groupings, around_query, query_size, must_trap_walks):
            around_query = finer
            nested.append(np.isin(np.arange(len(groups)), np.concatenate(around_query)))
            natural += must_trap_walks
    return np.where(nested[0], np.sum(nested, axis=0) - 1 - natural, OUTSIDE)


def _best(edges: WeightedEdges, groupings: Int32s, passes: Callable[[_Grouping], bool]) -> _Grouping | None:
    """Choose the grouping that saves most, of those that pass the test and do better than chance."""
    if not len(edges.lows):
        return None
    degrees = np.bincount(np.concatenate([edges.lows, edges.highs]), minlength=groupings.shape[1])
    ranked = sorted((_Grouping(edges, degrees, each) for each in groupings), key=lambda each: -each.saving)
    return next((grouping for grouping in ranked if grouping.saving > -np.inf and passes(grouping)), None)


def _split(
    edges: WeightedEdges, groupings: Int32s, groups: list[Int64s], query_size: int, must_trap_walks: bool
) -> list[Int64s]:
    """Split each group by its best significant grouping, and keep the pieces that hold a query vertex.

    The list is empty if no group can be split.
    """
    finer, changed = [], False
    for members in groups:
        numbers = np.full(groupings.shape[1], -1, np.int32)
        numbers[members] = np.arange(len(members))
        best = _best(
            _renumbered(edges, numbers),
            groupings[:, members],
            lambda grouping: grouping.is_significant() and (not must_trap_walks or grouping.traps_walks()),
        )
        finer += _with_query(members, best.groups, query_size) if best else [members]
        changed |= best is not None
    return finer if changed else []


def _wider(edges: WeightedEdges, groupings: Int32s, groups: Int32s, query_size: int) -> list[Flags]:
    """List the members of ever wider groups around the query, by contracting groups and grouping those."""
    _, examples, numbers = np.unique(groups, return_index=True, return_inverse=True)
    contracted = _renumbered(edges, numbers.astype(np.int32))
    if not (best := _best(contracted, groupings[:, examples], _Grouping.is_significant)):
        return []
    wider = best.groups[numbers]
    return [np.isin(wider, wider[:query_size]), *_wider(edges, groupings, wider, query_size)]


def _renumbered(edges: WeightedEdges, numbers: Int32s) -> WeightedEdges:
    """Give the vertices new numbers, and drop the loops and the edges of vertices that are numbered -1."""
    lows, highs = numbers[edges.lows], numbers[edges.highs]
    kept = (lows != highs) & (np.minimum(lows, highs) >= 0)
    return WeightedEdges(lows[kept], highs[kept], edges.weights[kept])


def _with_query(members: Int64s, groups: Int32s, query_size: int) -> list[Int64s]:
    """List the members of each group that holds a query vertex."""
    return [members[groups == group] for group in np.unique(groups[members < query_size])]


def _x_log_x(values: Any) -> float:
    """Add up x log x over the values, taking it as 0 at 0."""
    values = np.atleast_1d(values)
    positive = values[values > 0]
    return float((positive * np.log(positive)).sum())
