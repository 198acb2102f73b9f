"""Skylines after a change, from the skylines before it."""

from typing import NamedTuple

import numpy as np

from condtruss.index.arrays import Arcs, Int64s, Skylines
from condtruss.index.repair import splice
from condtruss.index.repair.falling import lower_heights
from condtruss.index.repair.region import exhausted, moved_skylines, region_of, slots_of
from condtruss.index.repair.rising import raise_heights
from condtruss.index.repair.splice import apply_change

__all__ = ["Repaired", "apply_change", "repair"]


class Repaired(NamedTuple):
    arcs: Arcs
    skylines: Skylines
    changed: Int64s  # ascending positions of the added arcs and of those whose skyline differs


def repair(
    arcs: Arcs,
    skylines: Skylines,
    *,
    added: Arcs,
    removed: Arcs,
    threads: int | None = None,
    effort: float = 1.0,
) -> Repaired | None:
    """The changed graph with its exact skylines, or None if decomposing it afresh would be cheaper."""
    places = splice.locate(arcs, added)
    union, before = splice.insert_arcs(arcs, places, added), splice.insert_empty_skylines(skylines, places)
    arrivals, departures = places + np.arange(len(places)), splice.locate(union, removed)
    work = int(min(effort * (2e7 + 200 * len(skylines.kc)), 2**62))
    slots = 2 * len(union.sources) + 4 * union.vertex_count
    region = region_of(union, before, levels=int(skylines.kc.max(initial=0)) + 1, slots=slots, work=work)
    if len(departures):
        lower_heights(region, slots_of(region, departures))
    if len(arrivals):
        region = raise_heights(region, slots_of(region, arrivals))
    if exhausted(region):
        return None
    moved, after = moved_skylines(region)
    differs = np.empty(len(moved), np.bool_)
    splice.differing(before, moved, after, differs)
    changed = moved[differs & (np.diff(after.starts) > 0)]
    return Repaired(
        splice.drop_arcs(union, departures),
        splice.replace_skylines(before, moved, after),
        changed - np.searchsorted(departures, changed),
    )
