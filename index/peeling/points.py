"""Collect the skylines: an arc has a point at kc - 1 wherever its highest kf falls at kc, or it is gone.

The levels must come in ascending order. Only the points are kept, so a level can be freed once it is added.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Skylines
from condtruss.index.peeling.cycle_levels import LevelChange
from condtruss.runtime.arrays import Int16s, Int32s, Int64s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.intrinsics import at, prefetch
from condtruss.runtime.threads import Threads

_NO_KF = -1
_AHEAD = 24  # arcs come in no order, so their entries are fetched this far in advance


class _Batch(NamedTuple):
    kc: int
    arcs: Int32s
    kf: Int16s
    ranks: Int16s  # each point's place in its arc's skyline


class PointCollector:
    """Collects the skyline points of all arcs."""

    def __init__(self, arc_count: int, threads: Threads) -> None:
        self._tallies = np.zeros(2 * arc_count, np.int16)  # by arc: its latest kf, then its count of points
        self._tallies[::2] = _NO_KF
        self._batches: list[_Batch] = []
        self._threads = threads

    def add(self, level: LevelChange) -> None:
        """Record the points that this value of kc reveals."""
        for arcs, kf in ((level.gone, np.full(len(level.gone), _NO_KF, np.int16)), (level.arcs, level.kf)):
            chunks = self._threads.chunks(len(arcs))
            batches = self._threads.run(partial(self._falls, level.kc, arcs[c], kf[c]) for c in chunks)
            self._batches += [batch for batch in batches if len(batch.arcs)]

    def _falls(self, kc: int, arcs: Int32s, kf: Int16s) -> _Batch:
        room = _Batch(kc - 1, np.empty_like(arcs), np.empty_like(kf), np.empty_like(kf))
        count = _find_falls(arcs, kf, self._tallies, room)
        return _Batch(room.kc, room.arcs[:count].copy(), room.kf[:count].copy(), room.ranks[:count].copy())

    def skylines(self) -> Skylines:
        """Return the skylines, once every level is added."""
        starts = np.zeros(len(self._tallies) // 2 + 1, np.int64)
        starts[1:] = self._tallies[1::2]
        np.cumsum(starts, out=starts)
        kc, kf = np.empty(starts[-1], np.int16), np.empty(starts[-1], np.int16)
        self._threads.run(partial(_place, batch, starts, kc, kf) for batch in self._batches)
        return Skylines(starts, kc, kf)


@kernel
def _find_falls(arcs: Int32s, kf: Int16s, tallies: Int16s, batch: _Batch) -> int:
    """Record these arcs' new kf, and put a point in the batch for each that fell. Return their number."""
    count = 0
    for place in range(len(arcs)):
        prefetch(tallies, 2 * arcs[at(min(place + _AHEAD, len(arcs) - 1))])
        arc = arcs[place]
        latest, rank = tallies[at(2 * arc)], tallies[at(2 * arc + 1)]
        batch.arcs[at(count)], batch.kf[at(count)], batch.ranks[at(count)] = arc, latest, rank
        fell = kf[place] < latest
        tallies[at(2 * arc)], tallies[at(2 * arc + 1)] = kf[place], rank + fell
        count += fell
    return count


@kernel
def _place(batch: _Batch, starts: Int64s, kc: Int16s, kf: Int16s) -> None:
    """Write the batch's points at their places in the skylines."""
    last = len(batch.arcs) - 1
    for point in range(last + 1):
        prefetch(starts, batch.arcs[at(min(point + 2 * _AHEAD, last))])
        coming = starts[at(batch.arcs[at(min(point + _AHEAD, last))])]
        prefetch(kc, coming)
        prefetch(kf, coming)
        place = at(starts[at(batch.arcs[point])] + batch.ranks[point])
        kc[place], kf[place] = batch.kc, batch.kf[point]
