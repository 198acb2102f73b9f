"""Peel to one level: remove the arcs under it, then the arcs that this brings under it, and so on.

The supports must be right for the arcs that `directions` shows. An arc that falls under the level is *weak*.
It is marked absent and queued at once, and removed when the queue reaches it, along with a queued reverse.

The time goes on cache misses and mispredicted branches, so a removal is split into short loops, each of which
prefetches what the next one reads. The first picks the edge's intact triangles, and the second notes what
their other two edges lose. Some removals later, two more find those edges and subtract.
"""

from typing import Any, NamedTuple

import numpy as np

from condtruss.index.peeling.intersection import UNLISTED, intersect
from condtruss.index.peeling.support_tables import IN, LOSSES, OUT, Supports, absent_mark
from condtruss.index.peeling.triangles import Listing, SortedNeighbours, Triangles
from condtruss.runtime.arrays import Bytes, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, kernel, step
from condtruss.runtime.intrinsics import at, prefetch, row_under, subtract_row

BATCH = 512  # numbers, two to a loss, that wait before they are subtracted
_FAR, _NEAR = 8, 3  # how many places ahead in the queue we prefetch a record, and what it points to
_SHORT_QUEUE = 24  # enough to prefetch from


class Peel(NamedTuple):
    """The state of one peel, which belongs to one thread."""

    directions: Bytes
    supports: Supports
    absent: int  # what the supports of a queued or missing arc are set to
    queue: UInt32s  # the half-edges to remove. It ends as the record of their order.
    weak: UInt32s  # the edges that start under the level
    intact: Int64s  # the triangles of the edge being removed that still have their other two edges
    losses: UInt32s  # for each loss an offset, later replaced by its half-edge, and a row of LOSSES


def start_peel(listing: Listing, live_count: int) -> Peel:
    """Allocate a peel that changes the listing's directions and supports in place."""
    most = listing.triangles.most_per_edge
    return Peel(
        listing.directions,
        listing.supports,
        absent_mark(listing.supports),
        queue=np.empty(2 * live_count + 1, np.uint32),
        weak=np.empty(live_count + 1, np.uint32),
        intact=np.empty(most + 1, np.int64),
        losses=np.empty(BATCH + 4 * most, np.uint32),
    )


@kernel
def peel_to(
    triangles: Triangles,
    neighbours: SortedNeighbours | None,
    peel: Peel,
    live: UInt32s,
    kc: int,
    kf: int,
    tail: int,
    full: int,
) -> tuple[int, int, int, int]:
    """Peel the live edges to their (kc, kf)-truss, queueing from `tail` on.

    `neighbours` is that of the triangles: as an argument, None spares compiling the intersection. A tail of
    `full` means that every arc is queued, and then none needs removing. Edges that had no arc on entry are
    dropped from `live`. Return how many that leaves, the new tail, and the least cycle and flow support on
    entry.
    """
    half_edges, records, lists = triangles.half_edges, triangles.records, triangles.lists
    directions, supports, absent, queue, weak, intact, losses = peel
    live_count, weak_count, least_cycles, least_flows = _find_weak(supports, absent, live, kc, kf, weak)
    head = tail
    admitted = waiting = 0
    while tail < full:
        # Weak edges enter a few at a time, so that each cascade runs while its region of the graph is cached.
        while admitted < weak_count and tail - head < _SHORT_QUEUE:
            prefetch(supports, weak[at(min(admitted + 8, weak_count - 1))])
            tail = queue_weak_arcs(supports, absent, weak[at(admitted)], kc, kf, queue, tail)
            admitted += 1
        if waiting >= BATCH or head == tail:
            tail = _subtract(half_edges, supports, absent, losses, waiting, kc, kf, queue, tail)
            waiting = 0
            if head == tail:
                break
        _prefetch_removals(records, lists, directions, supports, queue, head, tail)
        edge = queue[at(head)] >> 1
        head += 1

        record = records[at(edge)]
        down, up = supports[at(edge), 0] < absent >> 1, supports[at(edge), 2] < absent >> 1
        before, after = directions[record.high_offset], OUT * down + IN * up
        if before == after or not record.count:
            continue
        directions[record.high_offset], directions[record.low_offset] = after, OUT * up + IN * down
        if neighbours is not None and record.shift == UNLISTED:
            starts, vertices = neighbours
            high, low = vertices[record.low_offset], vertices[record.high_offset]
            count = intersect(starts, vertices, directions, high, low, intact)
        else:
            count = _pick_intact(record, lists, directions, intact)
        waiting = _note_losses(
            record, half_edges, directions, 4 * before + after, intact, count, losses, waiting
        )
    return live_count, tail, least_cycles, least_flows


@inlined
def queue_weak_arcs(
    supports: Supports, absent: int, edge: Any, kc: int, kf: int, queue: UInt32s, tail: int
) -> int:
    """Mark and queue those of the edge's arcs that are under the level. Return the queue's new tail."""
    for direction in range(2):
        cycles, flows = supports[at(edge), at(2 * direction)], supports[at(edge), at(2 * direction + 1)]
        is_weak = (cycles < kc) | (flows < kf)
        supports[at(edge), at(2 * direction)] = absent if is_weak else cycles
        supports[at(edge), at(2 * direction + 1)] = absent if is_weak else flows
        queue[at(tail)] = 2 * edge + direction
        tail += is_weak
    return tail


@step
def _find_weak(
    supports: Supports, absent: int, live: UInt32s, kc: int, kf: int, weak: UInt32s
) -> tuple[int, int, int, int]:
    """Drop the edges without an arc from `live`, and list in `weak` those with an arc under the level.

    Return both counts, and the least cycle and flow support.
    """
    live_count = weak_count = 0
    least_cycles = least_flows = absent
    for place in range(len(live)):
        prefetch(supports, live[at(min(place + 48, len(live) - 1))])
        edge = live[at(live_count)] = weak[at(weak_count)] = live[at(place)]
        live_count += row_under(supports, edge, absent >> 1, absent >> 1)
        weak_count += row_under(supports, edge, kc, kf)
        if row_under(supports, edge, least_cycles, least_flows):
            least_cycles = min(least_cycles, supports[edge, 0], supports[edge, 2])
            least_flows = min(least_flows, supports[edge, 1], supports[edge, 3])
    return live_count, weak_count, least_cycles, least_flows


@inlined
def _pick_intact(record: Any, lists: UInt32s, directions: Bytes, intact: Int64s) -> int:
    """Put the edge's listed triangles that still have their other two edges in `intact`, and count them."""
    high_start, low_start, shift = record.high_start, record.low_start, record.shift & 63
    in_low, count = (1 << shift) - 1, 0
    for place in range(record.first, record.first + record.count):
        triangle = intact[at(count)] = lists[at(place)]
        from_high, from_low = high_start + (triangle >> shift), low_start + (triangle & in_low)
        count += directions[at(from_high)] * directions[at(from_low)] != 0
    return count


@inlined
def _note_losses(
    record: Any,
    half_edges: UInt32s,
    directions: Bytes,
    change: int,
    intact: Int64s,
    count: int,
    losses: UInt32s,
    end: int,
) -> int:
    """Append to `losses` what the other two edges of each intact triangle lose. Return the new end."""
    high_start, low_start, shift = record.high_start, record.low_start, record.shift & 63
    in_low = (1 << shift) - 1
    for place in range(count):
        triangle = intact[at(place)]
        from_high, from_low = at(high_start + (triangle >> shift)), at(low_start + (triangle & in_low))
        prefetch(half_edges, from_high)
        prefetch(half_edges, from_low)
        shape, note = 64 * change + 16 * directions[from_high] + 4 * directions[from_low], end + 4 * place
        losses[at(note)], losses[at(note + 1)] = from_high, shape
        losses[at(note + 2)], losses[at(note + 3)] = from_low, shape + 2
    return end + 4 * count


@step
def _subtract(
    half_edges: UInt32s,
    supports: Supports,
    absent: int,
    losses: UInt32s,
    end: int,
    kc: int,
    kf: int,
    queue: UInt32s,
    tail: int,
) -> int:
    """Subtract the noted losses, and queue the arcs that fall under the level. Return the new tail."""
    for loss in range(end >> 1):
        half_edge = losses[at(2 * loss)] = half_edges[losses[at(2 * loss)]]
        prefetch(supports, half_edge >> 1)
    for loss in range(end >> 1):
        half_edge = losses[at(2 * loss)]
        subtract_row(supports, half_edge >> 1, LOSSES, losses[at(2 * loss + 1)] + (half_edge & 1))
        if row_under(supports, half_edge >> 1, kc, kf):
            tail = queue_weak_arcs(supports, absent, half_edge >> 1, kc, kf, queue, tail)
    return tail


@inlined
def _prefetch_removals(
    records: Any, lists: UInt32s, directions: Bytes, supports: Supports, queue: UInt32s, head: int, tail: int
) -> None:
    """Prefetch the record of a removal far ahead in the queue, and what a nearer one's record points to."""
    far = queue[at(min(head + _FAR, tail - 1))] >> 1
    prefetch(records, far)
    prefetch(supports, far)
    near = records[at(queue[at(min(head + _NEAR, tail - 1))] >> 1)]
    prefetch(directions, near.high_offset)
    prefetch(lists, near.first)
    for line in range(min(near.count + 15 >> 4, 16)):
        prefetch(lists, near.first + 16 * line + 16)
        prefetch(directions, near.low_start + 64 * line)
