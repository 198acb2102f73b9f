"""The lowest bound yet found for every arc's skyline. In the end these are the skylines.

New points are appended to one pool, which is compacted when full, so a change costs only its size.
"""

import numpy as np

from condtruss.index.arcs import Skylines
from condtruss.index.partitioned.partition import Lowered
from condtruss.runtime.arrays import Flags, Int16s, Int32s, Int64s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.intrinsics import at, prefetch


class UpperBounds:
    """The bounds of all arcs, at first the point (c, c) for an arc of ceiling c. `time` counts changes."""

    def __init__(self, ceilings: Int16s) -> None:
        # One more entry, with no points, answers for the half-edges that are no arc: their number is -1.
        self._firsts, self._counts = (
            np.zeros(len(ceilings) + 1, np.int64),
            np.ones(len(ceilings) + 1, np.int16),
        )
        self._firsts[:-1], self._counts[-1] = ceilings, 0
        self._changed_at = np.zeros(len(ceilings), np.int32)
        self._used = int(ceilings.max(initial=0)) + 1
        self._kc, self._kf = np.empty((2, self._used + 2 * len(ceilings)), np.int16)
        self._kc[: self._used] = self._kf[: self._used] = np.arange(self._used)
        self.time = 0

    def record(self, lowered: Lowered) -> None:
        """Replace these arcs' bounds."""
        arcs, (starts, kc, kf) = lowered
        if self._used + len(kc) > len(self._kc):
            self._counts[arcs] = 0
            room = len(kc) + (int(self._counts.sum()) + len(kc)) // 2
            firsts, self._kc, self._kf = _gathered(self._firsts, self._counts, self._kc, self._kf, room)
            self._firsts, self._used = firsts[:-1], int(firsts[-1])
        self.time += 1
        self._firsts[arcs], self._counts[arcs] = self._used + starts[:-1], np.diff(starts)
        self._changed_at[arcs] = self.time
        first, self._used = self._used, self._used + len(kc)
        self._kc[first : self._used], self._kf[first : self._used] = kc, kf

    def changed_since(self, time: int, arcs: Int32s) -> Flags:
        """Flag those of these arcs that have had new bounds after that time."""
        return self._changed_at[arcs] > time

    def bounds(self, arcs: Int32s) -> Skylines:
        """Return the bounds of these arcs, in the order given."""
        return _gathered(self._firsts[arcs], self._counts[arcs], self._kc, self._kf)

    def close(self) -> Skylines:
        """Return the bounds of all arcs. Nothing can be recorded afterwards."""
        del self._changed_at
        return _gathered(self._firsts[:-1], self._counts[:-1], self._kc, self._kf)


def _gathered(firsts: Int64s, counts: Int16s, kc: Int16s, kf: Int16s, spare: int = 0) -> Skylines:
    """Copy runs of points, each given by its first and its count, and leave room for `spare` more."""
    size = int(counts.sum()) + spare
    result = Skylines(np.empty(len(counts) + 1, np.int64), np.empty(size, np.int16), np.empty(size, np.int16))
    _copy_runs(firsts, counts, kc, kf, result)
    return result


@kernel
def _copy_runs(firsts: Int64s, counts: Int16s, kc: Int16s, kf: Int16s, result: Skylines) -> None:
    """Fill the result with the runs, one after the other."""
    end = result.starts[0] = 0
    for run in range(len(firsts)):
        coming = firsts[min(run + 16, len(firsts) - 1)]
        prefetch(kc, coming)
        prefetch(kf, coming)
        for point in range(firsts[run], firsts[run] + counts[run]):
            result.kc[at(end)], result.kf[at(end)] = kc[at(point)], kf[at(point)]
            end += 1
        result.starts[run + 1] = end
