"""Find consecutive levels at which a change has the same effect, so that it is worked out once.

When a clique loses an arc, its skyline point moves by one step, but that takes it out of a whole row or
column of levels. Peeling each of them would cost as much as decomposing the clique. If a group of half-edges
moves at one level, for a reason that holds at the next ones too, and every other half-edge in its triangles
is in or out of all those trusses alike, then the group moves there as well and nothing else moves because of
it.
"""

from condtruss.index.incremental.region import Region, is_listed, listed_triangles
from condtruss.runtime.arrays import Int16s, Int32s, Int64s
from condtruss.runtime.compiler import step

NO_STAMP = -1


@step
def skippable_levels(
    region: Region, group: Int64s, stamps: Int32s, exempt: int, level: tuple[int, int], far: tuple[int, int]
) -> int:
    """Count the levels from `level` towards `far`, along kc or kf, at which the group has the same triangles.

    Half-edges that bear the stamp `exempt` are not looked at.
    """
    (kc, kf), trussness = level, region.trussness
    length = abs(far[0] - kc) + abs(far[1] - kf)
    kc_step, kf_step = (far[0] - kc) // max(length, 1), (far[1] - kf) // max(length, 1)
    for member in group:
        if not (length and is_listed(region, member)):
            return 0
        triangles = listed_triangles(region, member)
        for place in range(4 * len(triangles)):
            half_edge = triangles[place >> 2, place >> 1 & 1] ^ place & 1
            inside = trussness[kc, half_edge] > kf
            # Trusses are nested, so the far end of the run speaks for all of it.
            while inside != (trussness[kc + length * kc_step, half_edge] > kf + length * kf_step):
                if stamps[half_edge] == exempt:
                    break
                length -= 1
            if not length:
                return 0
    return length


@step
def plateau_end(trussness: Int16s, half_edge: int, kc: int, far: int, value: int) -> int:
    """Return the kc nearest to `far`, from there to this kc, at which the half-edge has that trussness."""
    while far != kc and trussness[far, half_edge] != value:
        far += 1 if far < kc else -1
    return far
