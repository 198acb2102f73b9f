"""Lowering heights within one cycle level, until every owned dart has the support that its height claims.

A dart of height h needs kc corners for its cycles and h - 1 for its flows, whose darts are at least as high.
The true heights are the highest that satisfy this everywhere. So a dart that falls to the highest height that
its corners allow never falls below its true one, in whatever order the darts fall.

Idea: a pair that falls tells its neighbours what they lose. They recount only when that leaves them short.
"""

from condtruss.index.partitioned.workspace import ACTIVATED, DEQUEUED, ENQUEUED, Workspace, corners_of
from condtruss.runtime.compiler import inlined, inlined_step
from condtruss.runtime.intrinsics import at


@inlined
def queue_if_short(space: Workspace, dart: int, kc: int) -> None:
    """Queue an owned dart's pair for a recount, unless its supports are known to suffice."""
    height, pair = space.heights[at(dart)], at(dart >> 1)
    is_short = (space.supports[at(dart), 0] < kc) | (space.supports[at(dart), 1] < height - 1)
    if is_short & (height > 0) & (not space.is_queued[pair]):
        space.is_queued[pair], space.queue[space.counters[ENQUEUED] % len(space.queue)] = True, pair
        space.counters[ENQUEUED] += 1


@inlined_step
def settle(space: Workspace, kc: int) -> None:
    """Recount and lower the queued pairs, and those that this leaves short, until there are none."""
    counters = space.counters
    while counters[DEQUEUED] < counters[ENQUEUED]:
        pair = space.queue[counters[DEQUEUED] % len(space.queue)]
        counters[DEQUEUED] += 1
        space.is_queued[pair] = False
        down, up = _recount(space, pair, kc)
        down_falls, up_falls = down < space.heights[2 * pair], up < space.heights[2 * pair + 1]
        if down_falls or up_falls:
            space.fell[2 * pair] |= down_falls
            space.fell[2 * pair + 1] |= up_falls
            if not space.is_active[pair]:
                space.is_active[pair], space.active[counters[ACTIVATED]] = True, pair
                counters[ACTIVATED] += 1
            fall(space, pair, down, up, kc)


@inlined_step
def fall(space: Workspace, pair: int, down: int, up: int, kc: int) -> None:
    """Lower one or both of the pair's darts to these heights, and tell its neighbours what they lose."""
    heights, exposed, corners = space.heights, space.scratch, corners_of(space, pair, kc)
    was_down, was_up = heights[2 * pair], heights[2 * pair + 1]
    heights[2 * pair], heights[2 * pair + 1] = down, up
    # Only a dart whose height was passed on the way can lose anything. A loop without branches finds those.
    floor = min(down if down < was_down else up, up if up < was_up else down)
    ceiling = max(was_down * (down < was_down), was_up * (up < was_up))
    count = 0
    for corner in range(len(corners)):
        for end in range(2):
            near = corners[corner, end]
            out, back = heights[near], heights[at(near ^ 1)]
            exposed[at(count)] = 2 * corner + end
            passed = (floor < out) & (out <= ceiling) | (floor < back) & (back <= ceiling)
            count += passed & space.owned[at(near >> 1)]
    for entry in exposed[:count]:
        # For the pair of this end and the corner, the third vertex is the other end.
        corner, end = entry >> 1, entry & 1
        near, far = corners[at(corner), at(end)], corners[at(corner), at(1 - end)]
        before = (was_up, was_down) if end else (was_down, was_up)
        after = (up, down) if end else (down, up)
        third = heights[at(far ^ 1)], heights[far]
        _lose(space, near, _reach(before, third), _reach(after, third), kc)
        _lose(space, near ^ 1, _reach(third, before), _reach(third, after), kc)


@inlined
def _reach(from_source: tuple[int, int], from_target: tuple[int, int]) -> tuple[int, int]:
    """Up to which height w counts for the cycle support of u→v, and for its flow support.

    The arguments are the heights of u→w and w→u, and those of v→w and w→v.
    """
    (uw, wu), (vw, wv) = from_source, from_target
    return min(vw, wu), max(min(uw, max(wv, vw)), min(wu, wv))


@inlined
def _lose(space: Workspace, dart: int, before: tuple[int, int], after: tuple[int, int], kc: int) -> None:
    """Take a corner from each support for which it no longer reaches the dart's height."""
    height = space.heights[at(dart)]
    space.supports[at(dart), 0] -= (after[0] < height) & (height <= before[0])
    space.supports[at(dart), 1] -= (after[1] < height) & (height <= before[1])
    queue_if_short(space, dart, kc)


@inlined
def _recount(space: Workspace, pair: int, kc: int) -> tuple[int, int]:
    """Return the highest heights that the pair's corners allow, and note its supports at those."""
    heights, tallies, corners = space.heights, space.tallies, corners_of(space, pair, kc)
    down, up = heights[2 * pair], heights[2 * pair + 1]
    down, up = min(down, len(corners) + 1), min(up, len(corners) + 1)
    for height in range(max(down, up) + 1):
        for support in range(4):
            tallies[height, support] = 0
    for corner in range(len(corners)):
        from_high, from_low = corners[corner, 0], corners[corner, 1]
        high = heights[from_high], heights[at(from_high ^ 1)]
        low = heights[from_low], heights[at(from_low ^ 1)]
        cycle, flow = _reach(high, low)
        tallies[at(min(cycle, down)), 0] += 1
        tallies[at(min(flow, down)), 1] += 1
        cycle, flow = _reach(low, high)
        tallies[at(min(cycle, up)), 2] += 1
        tallies[at(min(flow, up)), 3] += 1
    return _highest(space, 2 * pair, down, kc), _highest(space, 2 * pair + 1, up, kc)


@inlined
def _highest(space: Workspace, dart: int, height: int, kc: int) -> int:
    """Go down from this height until the tallied corners suffice. Note the supports there, and return it."""
    column = 2 * (dart & 1)
    cycles, flows = space.tallies[height, column], space.tallies[height, column + 1]
    while height and (cycles < kc or flows < height - 1):
        height -= 1
        cycles, flows = cycles + space.tallies[height, column], flows + space.tallies[height, column + 1]
    space.supports[dart, 0], space.supports[dart, 1] = cycles, flows
    return height
