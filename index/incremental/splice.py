"""Changes to sorted arrays: finding, adding and dropping arcs, and replacing skylines.

All arcs are sorted by source and then target. Whatever lies between two edits is copied as one run.
"""

import numpy as np

from condtruss.index.arcs import Arcs, Skylines
from condtruss.runtime.arrays import Flags, Int16s, Int64s
from condtruss.runtime.compiler import inlined, kernel, step


def apply_change(arcs: Arcs, *, added: Arcs, removed: Arcs) -> Arcs:
    """Add and remove arcs, keeping them sorted. Vanished vertices keep their numbers."""
    kept = drop_arcs(arcs, locate(arcs, removed))
    return insert_arcs(kept, locate(kept, added), added)


def locate(arcs: Arcs, wanted: Arcs) -> Int64s:
    """Return the position that each wanted arc has, or would be inserted at."""
    low = np.searchsorted(arcs.sources, wanted.sources, side="left")
    high = np.searchsorted(arcs.sources, wanted.sources, side="right")
    while len(searching := np.flatnonzero(low < high)):
        middle = (low[searching] + high[searching]) // 2
        before = arcs.targets[middle] < wanted.targets[searching]
        low[searching[before]] = middle[before] + 1
        high[searching[~before]] = middle[~before]
    return low


def insert_arcs(arcs: Arcs, positions: Int64s, added: Arcs) -> Arcs:
    vertex_count = max(arcs.vertex_count, added.vertex_count)
    if not len(positions):
        return arcs._replace(vertex_count=vertex_count)
    sources = np.insert(arcs.sources, positions, added.sources)
    return Arcs(vertex_count, sources, np.insert(arcs.targets, positions, added.targets))


def drop_arcs(arcs: Arcs, positions: Int64s) -> Arcs:
    if not len(positions):
        return arcs
    return Arcs(arcs.vertex_count, np.delete(arcs.sources, positions), np.delete(arcs.targets, positions))


def insert_empty_skylines(skylines: Skylines, positions: Int64s) -> Skylines:
    if not len(positions):
        return skylines
    return skylines._replace(starts=np.insert(skylines.starts, positions, skylines.starts[positions]))


def replace_skylines(old: Skylines, positions: Int64s, new: Skylines) -> Skylines:
    """Put the new skylines at the ascending positions. An empty one drops its arc."""
    arc_count = len(old.starts) - 1 - np.count_nonzero(np.diff(new.starts) == 0)
    point_count = len(old.kc) + len(new.kc) - (old.starts[positions + 1] - old.starts[positions]).sum()
    spliced = Skylines(
        np.empty(arc_count + 1, np.int64), np.empty(point_count, np.int16), np.empty(point_count, np.int16)
    )
    _splice(old, positions, new, spliced)
    return spliced


def differing(old: Skylines, positions: Int64s, new: Skylines) -> Flags:
    """Flag the new skylines that are not the old ones at their positions."""
    lengths, firsts = np.diff(new.starts), old.starts[positions]
    differs: Flags = old.starts[positions + 1] - firsts != lengths
    owners = np.repeat(np.arange(len(positions)), lengths)
    points = np.flatnonzero(~differs[owners])
    old_points = points + (firsts - new.starts[:-1])[owners[points]]
    unequal = (old.kc[old_points] != new.kc[points]) | (old.kf[old_points] != new.kf[points])
    differs[owners[points[unequal]]] = True
    return differs


@kernel
def _splice(old: Skylines, positions: Int64s, new: Skylines, spliced: Skylines) -> None:
    """Fill `spliced` with the old skylines, taking the new ones at the positions instead."""
    spliced.starts[0] = 0
    written = read = 0
    for edit, arc in enumerate(positions):
        written = _append(old, read, arc, spliced, written)
        if new.starts[edit] < new.starts[edit + 1]:
            written = _append(new, edit, edit + 1, spliced, written)
        read = arc + 1
    _append(old, read, len(old.starts) - 1, spliced, written)


@step
def _append(source: Skylines, first: int, last: int, target: Skylines, written: int) -> int:
    """Copy the skylines first to last - 1 behind those written, and return how many there are now."""
    begin, end, place = source.starts[first], source.starts[last], target.starts[written]
    # Loops over slices from zero need no check for negative indices, so they vectorize.
    ends, shifted = source.starts[first + 1 : last + 1], target.starts[written + 1 :]
    for arc in range(len(ends)):
        shifted[arc] = ends[arc] + place - begin
    _copy(source.kc[begin:end], target.kc[place:])
    _copy(source.kf[begin:end], target.kf[place:])
    return written + last - first


@inlined
def _copy(source: Int16s, target: Int16s) -> None:
    """Copy the source to the start of the target."""
    for place in range(len(source)):
        target[place] = source[place]
