"""What a repair and a fresh decomposition cost, in units of about one array read.

Work is counted and never timed, so the same change always takes the same route.
"""

import numpy as np

from condtruss.index.arcs import Skylines
from condtruss.runtime.threads import thread_count

PER_CHANGED_ARC = 300
PER_EDGE_OPENED = 200
PER_EDGE_LISTED = 200
PER_OFFSET_READ = 1
PER_TRIANGLE_LISTED = 5
PER_SCAN = 60
PER_TRIANGLE_SCANNED = 3

_FRESH_PER_ARC = 90
_FRESH_PER_POINT_AND_FLOW_LEVEL = 9
_MOST_USEFUL_THREADS = 8
# Below this, giving up saves nothing that anyone would notice.
_INSTANT = 30_000_000
_UNLIMITED = 2**62


def budget(skylines: Skylines, *, threads: int | None, effort: float) -> int:
    """Return the work that a repair may spend: `effort` times the estimate for a fresh decomposition."""
    # An arc is peeled about once per point, with at least kf triangles. Cycle levels run side by side.
    peeling = _FRESH_PER_POINT_AND_FLOW_LEVEL * int(skylines.kf.sum(dtype=np.int64))
    sharing = min(thread_count(threads), _MOST_USEFUL_THREADS)
    fresh = _FRESH_PER_ARC * (len(skylines.starts) - 1) + peeling // sharing
    return int(min(effort * max(fresh, _INSTANT), _UNLIMITED))
