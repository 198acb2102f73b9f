"""Compute the skylines after a change from the skylines before it.

The work happens in the union of the old and the added arcs, where an arc that is not there yet, or no longer,
is in no truss. Removed arcs are peeled out (`deletions`), added arcs are raised in (`insertions`), and the
skylines that moved are spliced into a copy of the rest.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.incremental import cost_model, splice
from condtruss.index.incremental.deletions import lower_trussness
from condtruss.index.incremental.insertions import raise_trussness
from condtruss.index.incremental.region import WORK_LEFT, Region, exhausted, moved_skylines, region_of
from condtruss.index.incremental.splice import apply_change
from condtruss.runtime.arrays import Int64s

__all__ = ["Repaired", "apply_change", "recompute", "repair"]

_SAMPLE_SIZE = 64
# Changed arcs share much of their work: n times as many cost about n to this power as much.
_WORK_GROWTH = 0.7


class Repaired(NamedTuple):
    arcs: Arcs
    skylines: Skylines
    changed: Int64s  # the ascending positions of the added arcs and of those whose skyline differs


def repair(
    arcs: Arcs,
    skylines: Skylines,
    *,
    added: Arcs,
    removed: Arcs,
    threads: int | None = None,
    effort: float = 1.0,
) -> Repaired | None:
    """Return the changed graph with its exact skylines, or None if a fresh decomposition is cheaper.

    All arcs are sorted by source and then target. `removed` is a subset of `arcs`, and `added` is disjoint
    from it and may bring new vertices. No input is modified. The repair runs on one thread, and may spend
    `effort` times the estimated cost of a fresh decomposition on `threads`; with `math.inf` it never gives
    up.
    """
    budget = cost_model.budget(skylines, threads=threads, effort=effort)
    budget -= cost_model.PER_CHANGED_ARC * (len(added.sources) + len(removed.sources))
    if budget < 0:
        return None
    union, before, arrivals, departures = _unite(arcs, skylines, added, removed)
    region = _apply_sample_first(region_of(union, before, budget), arrivals, departures)
    if exhausted(region):
        return None
    moved, after = moved_skylines(region)
    changed = moved[splice.differing(before, moved, after) & (np.diff(after.starts) > 0)]
    return Repaired(
        splice.drop_arcs(union, departures),
        splice.replace_skylines(before, moved, after),
        changed - np.searchsorted(departures, changed),
    )


def recompute(
    arcs: Arcs, skylines: Skylines, *, added: Arcs, removed: Arcs, decompose: Callable[[Arcs], Skylines]
) -> Repaired:
    """Compute what `repair` returns by decomposing the changed graph afresh."""
    union, before, _, departures = _unite(arcs, skylines, added, removed)
    changed_graph = splice.drop_arcs(union, departures)
    after, kept = decompose(changed_graph), np.delete(np.arange(len(union.sources)), departures)
    return Repaired(changed_graph, after, np.flatnonzero(splice.differing(before, kept, after)))


def _unite(
    arcs: Arcs, skylines: Skylines, added: Arcs, removed: Arcs
) -> tuple[Arcs, Skylines, Int64s, Int64s]:
    """Return the union, its old skylines, and the positions in it of the added and the removed arcs."""
    places = splice.locate(arcs, added)
    union, before = splice.insert_arcs(arcs, places, added), splice.insert_empty_skylines(skylines, places)
    return union, before, places + np.arange(len(places)), splice.locate(union, removed)


def _apply_sample_first(region: Region, arrivals: Int64s, departures: Int64s) -> Region:
    """Give a sample of a large change its share of the budget, so that a hopeless one wastes only that."""
    stride = (len(arrivals) + len(departures)) // _SAMPLE_SIZE
    if stride >= 4:
        withheld = int(region.state[WORK_LEFT] * (1 - stride**-_WORK_GROWTH))
        region.state[WORK_LEFT] -= withheld
        sample = np.s_[stride // 2 :: stride]
        region = _apply(region, arrivals[sample], departures[sample])
        if exhausted(region):
            return region
        region.state[WORK_LEFT] += withheld
        arrivals, departures = np.delete(arrivals, sample), np.delete(departures, sample)
    return _apply(region, arrivals, departures)


def _apply(region: Region, arrivals: Int64s, departures: Int64s) -> Region:
    """Remove and then add the arcs at these positions."""
    if len(departures):
        lower_trussness(region, departures)
    return raise_trussness(region, arrivals) if len(arrivals) else region
