"""The nested groups around a query, chosen from groupings by how far they shorten a description.

A grouping is *real* if it shortens the description of the ties, its own cost included: the planted
partition model, with the degrees given. Chance alone gives a sparse graph many groups, and this rejects them.
It is *clear* if it shortens the description of a random walk along the weights: Rosvall and Bergstrom's map
equation. In a dense graph the faintest bias is real, and this rejects those.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from condtruss.queries.related.weighted_graph import Ties, totals
from condtruss.runtime.arrays import Flags, Int32s, Int64s

OUTSIDE = -100  # the depth of a vertex that no group around the query holds
_ROUNDING = 1e-9


class _Grouping:
    """A graph's vertices in groups, which are numbered from 0."""

    def __init__(self, ties: Ties, degrees: Int64s, groups: Int32s) -> None:
        self.groups, self._ties = groups, ties
        self._between = groups[ties.lows] != groups[ties.highs]
        self.saving = self._saving(degrees)

    def is_real(self) -> bool:
        return self.saving > _ROUNDING

    def is_clear(self) -> bool:
        strengths = totals(self._ties, len(self.groups))
        leaving = totals(Ties(*(column[self._between] for column in self._ties)), len(self.groups))
        visits, exits = (np.bincount(self.groups, part) / strengths.sum() for part in (strengths, leaving))
        return 2 * _x_log_x(exits) - _x_log_x(exits.sum()) - _x_log_x(visits + exits) > _ROUNDING

    def _saving(self, degrees: Int64s) -> float:
        """The nats saved on the ties, less those that name each vertex's group and each group's size."""
        count = len(self._between)
        inside = 1 - np.count_nonzero(self._between) / count
        by_chance = np.square(np.bincount(self.groups, degrees) / (2 * count)).sum()
        if inside <= by_chance + _ROUNDING:
            return -np.inf
        shares = np.array([inside, 1 - inside])
        per_tie = _x_log_x(shares) - (shares * np.log([by_chance, 1 - by_chance])).sum()
        sizes = np.bincount(self.groups)
        naming = _x_log_x(len(self.groups)) - _x_log_x(sizes)
        return float(count * per_tie - naming - (np.count_nonzero(sizes) - 1) * np.log(count + 1))


def depths(ties: Ties, rows: Int32s, query_size: int) -> Int64s:
    """How deep each vertex lies in the groups around the first `query_size`, given one run's groupings.

    The natural group has depth 0, the groups within it 1 and up, and those around it -1 and down. It is the
    query's part of the best grouping, split again for as long as a grouping of it is both real and clear.
    """
    # Small graphs have too few ties for any grouping to be real.
    best = _best(ties, rows, lambda grouping: grouping.is_real() or grouping.is_clear())
    groups = best.groups if best else np.zeros(rows.shape[1], np.int32)
    nested = [*reversed(_wider(ties, rows, groups, query_size)), np.isin(groups, groups[:query_size])]
    parts = _with_query(np.arange(len(groups)), groups, query_size)
    natural = len(nested) - 1
    for must_be_clear in (True, False):
        while finer := _split(ties, rows, parts, query_size, must_be_clear):
            parts = finer
            nested.append(np.isin(np.arange(len(groups)), np.concatenate(parts)))
            natural += must_be_clear
    return np.where(nested[0], np.sum(nested, axis=0) - 1 - natural, OUTSIDE)


def _best(ties: Ties, rows: Int32s, is_fit: Callable[[_Grouping], bool]) -> _Grouping | None:
    """Of the fit groupings that keep more ties inside than chance would, the one that saves most."""
    if not len(ties.lows):
        return None
    degrees = np.bincount(np.concatenate([ties.lows, ties.highs]), minlength=rows.shape[1])
    ranked = sorted((_Grouping(ties, degrees, row) for row in rows), key=lambda grouping: -grouping.saving)
    return next((grouping for grouping in ranked if grouping.saving > -np.inf and is_fit(grouping)), None)


def _split(
    ties: Ties, rows: Int32s, parts: list[Int64s], query_size: int, must_be_clear: bool
) -> list[Int64s]:
    """The query's groups after each part is split by its best real grouping. Empty if none has one."""
    finer, changed = [], False
    for members in parts:
        places = np.full(rows.shape[1], -1, np.int32)
        places[members] = np.arange(len(members))
        best = _best(
            _renumbered(ties, places),
            rows[:, members],
            lambda grouping: grouping.is_real() and (not must_be_clear or grouping.is_clear()),
        )
        finer += _with_query(members, best.groups, query_size) if best else [members]
        changed |= best is not None
    return finer if changed else []


def _wider(ties: Ties, rows: Int32s, groups: Int32s, query_size: int) -> list[Flags]:
    """The members of ever wider groups around the query: real groupings of the ties between groups."""
    _, examples, places = np.unique(groups, return_index=True, return_inverse=True)
    best = _best(_renumbered(ties, places.astype(np.int32)), rows[:, examples], _Grouping.is_real)
    if not best:
        return []
    wider = best.groups[places]
    return [np.isin(wider, wider[:query_size]), *_wider(ties, rows, wider, query_size)]


def _renumbered(ties: Ties, places: Int32s) -> Ties:
    """The ties between vertices that have different places. -1 is no place."""
    lows, highs = places[ties.lows], places[ties.highs]
    kept = (lows != highs) & (np.minimum(lows, highs) >= 0)
    return Ties(lows[kept], highs[kept], ties.weights[kept])


def _with_query(members: Int64s, groups: Int32s, query_size: int) -> list[Int64s]:
    """The members of each group that holds a query vertex."""
    return [members[groups == group] for group in np.unique(groups[members < query_size])]


def _x_log_x(values: Any) -> float:
    """The sum of x log x, which is 0 at 0."""
    values = np.atleast_1d(values)
    positive = values[values > 0]
    return float((positive * np.log(positive)).sum())
