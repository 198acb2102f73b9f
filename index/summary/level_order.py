"""Sort skyline points into the order in which the summary visits them: by kc, then kf, both descending."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from condtruss.index.arcs import Arcs, Skylines
from condtruss.runtime.arrays import Int32s, Int64s
from condtruss.runtime.compiler import kernel
from condtruss.runtime.intrinsics import at

# Unsigned, so that indexing by them needs no check for negative numbers.
_ROW = np.dtype([("source", np.uint32), ("target", np.uint32), ("from_kc", np.uint16)])


class SortedPoints(NamedTuple):
    """All skyline points, level by level.

    Level (kc, kf) has the rank (kc_max - kc) * (kf_max + 1) + kf_max - kf, and starts at starts[rank].

    `from_kc` is one more than the kc of the arc's previous point, or 0. So for any kc, at most one
    of an arc's points has from_kc <= kc <= its own kc.
    """

    kc_max: int
    kf_max: int
    starts: Int64s
    rows: NDArray[np.void]  # source, target and from_kc together, so that sorting writes one stream per level


def points_by_level(arcs: Arcs, skylines: Skylines) -> SortedPoints:
    """Sort the skyline points by level. Within a level, points keep the order of their arcs."""
    kc_max, kf_max = int(skylines.kc.max(initial=0)), int(skylines.kf.max(initial=0))
    points = SortedPoints(
        kc_max,
        kf_max,
        starts=np.zeros((kc_max + 1) * (kf_max + 1) + 1, np.int64),
        rows=np.empty(len(skylines.kc), _ROW),
    )
    _counting_sort(arcs.sources, arcs.targets, skylines, points)
    return points


@kernel
def _counting_sort(sources: Int32s, targets: Int32s, skylines: Skylines, points: SortedPoints) -> None:
    """Fill the points' rows in the order of their levels, and note where each level starts."""
    first_point, kc, kf = skylines
    kc_max, kf_max, starts, rows = points
    for point in range(len(kc)):
        starts[at((kc_max - kc[point]) * (kf_max + 1) + kf_max - kf[point])] += 1
    for rank in range(1, len(starts)):
        starts[rank] += starts[rank - 1]
    # Filling each level from its end leaves its start behind.
    for arc in range(len(sources) - 1, -1, -1):
        from_kc = 0
        for point in range(at(first_point[arc]), at(first_point[arc + 1])):
            rank = at((kc_max - kc[point]) * (kf_max + 1) + kf_max - kf[point])
            starts[rank] -= 1
            row = rows[at(starts[rank])]
            row["source"], row["target"], row["from_kc"] = sources[arc], targets[arc], from_kc
            from_kc = kc[point] + 1
