"""What a repair and a fresh decomposition cost, in units of about one array read.

Work is counted and never timed, so the same change always takes the same route.
"""

import os

import numpy as np

from condtruss.index.arcs import Skylines

PER_CHANGED_ARC = 300
PER_PAIR_OPENED = 200
PER_PAIR_LISTED = 200
PER_SLOT_READ = 1
PER_CORNER_LISTED = 5
PER_SCAN = 60
PER_CORNER_SCANNED = 3

_FRESH_PER_ARC = 90
_FRESH_PER_POINT_AND_FLOW_LEVEL = 9
_MOST_USEFUL_THREADS = 8
# Below this, giving up saves nothing that anyone would notice.
_INSTANT = 30_000_000
_UNLIMITED = 2**62


def budget(skylines: Skylines, *, threads: int | None, effort: float) -> int:
    """The work that a repair may spend: `effort` times the estimate for decomposing this graph afresh."""
    # An arc is peeled about once per point, with at least kf triangles. Cycle levels run side by side.
    peeling = _FRESH_PER_POINT_AND_FLOW_LEVEL * int(skylines.kf.sum(dtype=np.int64))
    sharing = min(threads or os.cpu_count() or 1, _MOST_USEFUL_THREADS)
    fresh = _FRESH_PER_ARC * (len(skylines.starts) - 1) + peeling // sharing
    return int(min(effort * max(fresh, _INSTANT), _UNLIMITED))
