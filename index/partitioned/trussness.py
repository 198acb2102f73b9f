"""Lower the trussness at one kc, until every owned half-edge has the support that its trussness claims.

A half-edge of trussness t needs kc cycle triangles and t - 1 flow triangles whose half-edges are at least as
high. The true values are the highest that satisfy this everywhere. So a half-edge that falls to the highest
value that its triangles allow never falls below its true one, in whatever order they fall.

An edge that falls tells the other edges of its triangles what they lose. They recount only when that leaves
them short.
"""

from condtruss.index.partitioned.workspace import ACTIVATED, DEQUEUED, ENQUEUED, Workspace, triangles_of
from condtruss.runtime.compiler import inlined, inlined_step
from condtruss.runtime.intrinsics import at


@inlined
def queue_if_short(space: Workspace, half_edge: int, kc: int) -> None:
    """Queue an owned half-edge's edge for a recount, unless its supports are known to suffice."""
    value, edge = space.trussness[at(half_edge)], at(half_edge >> 1)
    is_short = (space.supports[at(half_edge), 0] < kc) | (space.supports[at(half_edge), 1] < value - 1)
    if is_short & (value > 0) & (not space.is_queued[edge]):
        space.is_queued[edge], space.queue[space.counters[ENQUEUED] % len(space.queue)] = True, edge
        space.counters[ENQUEUED] += 1


@inlined_step
def settle(space: Workspace, kc: int) -> None:
    """Recount and lower the queued edges, and those that this leaves short, until there are none."""
    counters = space.counters
    while counters[DEQUEUED] < counters[ENQUEUED]:
        edge = space.queue[counters[DEQUEUED] % len(space.queue)]
        counters[DEQUEUED] += 1
        space.is_queued[edge] = False
        down, up = _recount(space, edge, kc)
        down_falls, up_falls = down < space.trussness[2 * edge], up < space.trussness[2 * edge + 1]
        if down_falls or up_falls:
            space.fell[2 * edge] |= down_falls
            space.fell[2 * edge + 1] |= up_falls
            if not space.is_active[edge]:
                space.is_active[edge], space.active[counters[ACTIVATED]] = True, edge
                counters[ACTIVATED] += 1
            fall(space, edge, down, up, kc)


@inlined_step
def fall(space: Workspace, edge: int, down: int, up: int, kc: int) -> None:
    """Lower one or both of the edge's half-edges, and tell the edges of its triangles what they lose."""
    trussness, exposed, triangles = space.trussness, space.scratch, triangles_of(space, edge, kc)
    was_down, was_up = trussness[2 * edge], trussness[2 * edge + 1]
    trussness[2 * edge], trussness[2 * edge + 1] = down, up
    # Only a half-edge whose trussness was passed can lose anything. A loop without branches finds those.
    floor = min(down if down < was_down else up, up if up < was_up else down)
    ceiling = max(was_down * (down < was_down), was_up * (up < was_up))
    count = 0
    for triangle in range(len(triangles)):
        for end in range(2):
            near = triangles[triangle, end]
            out, back = trussness[near], trussness[at(near ^ 1)]
            exposed[at(count)] = 2 * triangle + end
            passed = (floor < out) & (out <= ceiling) | (floor < back) & (back <= ceiling)
            count += passed & space.owned[at(near >> 1)]
    for entry in exposed[:count]:
        # For the edge from this end to the common neighbour, the third vertex is the other end.
        triangle, end = entry >> 1, entry & 1
        near, far = triangles[at(triangle), at(end)], triangles[at(triangle), at(1 - end)]
        before = (was_up, was_down) if end else (was_down, was_up)
        after = (up, down) if end else (down, up)
        third = trussness[at(far ^ 1)], trussness[far]
        _lose(space, near, _reach(before, third), _reach(after, third), kc)
        _lose(space, near ^ 1, _reach(third, before), _reach(third, after), kc)


@inlined
def _reach(from_source: tuple[int, int], from_target: tuple[int, int]) -> tuple[int, int]:
    """Return the trussness up to which w counts for the cycle support of u→v, and for its flow support.

    The arguments are the trussness of u→w and w→u, and that of v→w and w→v.
    """
    (uw, wu), (vw, wv) = from_source, from_target
    return min(vw, wu), max(min(uw, max(wv, vw)), min(wu, wv))


@inlined
def _lose(space: Workspace, half_edge: int, before: tuple[int, int], after: tuple[int, int], kc: int) -> None:
    """Take a triangle from each support for which it no longer reaches the half-edge's trussness."""
    value = space.trussness[at(half_edge)]
    space.supports[at(half_edge), 0] -= (after[0] < value) & (value <= before[0])
    space.supports[at(half_edge), 1] -= (after[1] < value) & (value <= before[1])
    queue_if_short(space, half_edge, kc)


@inlined
def _recount(space: Workspace, edge: int, kc: int) -> tuple[int, int]:
    """Return the highest trussness that the triangles allow each half-edge, and note their supports."""
    trussness, tallies, triangles = space.trussness, space.tallies, triangles_of(space, edge, kc)
    down, up = trussness[2 * edge], trussness[2 * edge + 1]
    down, up = min(down, len(triangles) + 1), min(up, len(triangles) + 1)
    for value in range(max(down, up) + 1):
        for support in range(4):
            tallies[value, support] = 0
    for triangle in range(len(triangles)):
        from_high, from_low = triangles[triangle, 0], triangles[triangle, 1]
        high = trussness[from_high], trussness[at(from_high ^ 1)]
        low = trussness[from_low], trussness[at(from_low ^ 1)]
        cycle, flow = _reach(high, low)
        tallies[at(min(cycle, down)), 0] += 1
        tallies[at(min(flow, down)), 1] += 1
        cycle, flow = _reach(low, high)
        tallies[at(min(cycle, up)), 2] += 1
        tallies[at(min(flow, up)), 3] += 1
    return _highest(space, 2 * edge, down, kc), _highest(space, 2 * edge + 1, up, kc)


@inlined
def _highest(space: Workspace, half_edge: int, value: int, kc: int) -> int:
    """Return the highest trussness up to `value` for which the tallies suffice, and note its supports."""
    column = 2 * (half_edge & 1)
    cycles, flows = space.tallies[value, column], space.tallies[value, column + 1]
    while value and (cycles < kc or flows < value - 1):
        value -= 1
        cycles, flows = cycles + space.tallies[value, column], flows + space.tallies[value, column + 1]
    space.supports[half_edge, 0], space.supports[half_edge, 1] = cycles, flows
    return value
