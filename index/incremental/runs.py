"""Runs of levels at which a peel would only repeat itself.

When a clique loses an arc, its skyline point moves by one step, but that takes it out of a whole row or
column of levels. Peeling each of them would cost as much as decomposing the clique. If a group of darts moves
at one level, for a reason that holds at the next ones too, and every other dart in its corners is in or out
of all those trusses alike, then the group moves there as well and nothing else moves because of it.
"""

from condtruss.index.incremental.region import Region, is_listed, listed_corners
from condtruss.runtime.arrays import Int16s, Int32s, Int64s
from condtruss.runtime.compiler import step

NO_STAMP = -1


@step
def quiet_run(
    region: Region, group: Int64s, stamps: Int32s, exempt: int, level: tuple[int, int], far: tuple[int, int]
) -> int:
    """How many levels from `level` towards `far`, in a row or a column, the group's surroundings stay alike.

    Darts that bear the stamp `exempt` are not looked at.
    """
    (kc, kf), heights = level, region.heights
    length = abs(far[0] - kc) + abs(far[1] - kf)
    kc_step, kf_step = (far[0] - kc) // max(length, 1), (far[1] - kf) // max(length, 1)
    for member in group:
        if not (length and is_listed(region, member)):
            return 0
        corners = listed_corners(region, member)
        for place in range(4 * len(corners)):
            dart = corners[place >> 2, place >> 1 & 1] ^ place & 1
            inside = heights[kc, dart] > kf
            # Trusses are nested, so the far end of the run speaks for all of it.
            while inside != (heights[kc + length * kc_step, dart] > kf + length * kf_step):
                if stamps[dart] == exempt:
                    break
                length -= 1
            if not length:
                return 0
    return length


@step
def flat_run(heights: Int16s, dart: int, kc: int, far: int, height: int) -> int:
    """The cycle level nearest to `far`, between there and kc, at which the dart has that height."""
    while far != kc and heights[far, dart] != height:
        far += 1 if far < kc else -1
    return far
