"""Patch the summary's rows after a small change, looking only at the arcs near it.

Most changes split and join no component, at any level, and leave every supernode its anchor and some of its
points. Then supernodes and superedges stay as they are: only points move between blocks, and the ends of the
changed arcs may enter other supernodes. Whatever cannot be shown to be so harmless is left to `lay_out`.

`lay_out` is linear in the graph, so patching pays on large ones: a whole update of one arc is 1.2 times as
fast on Slashdot, and 2.7 times on ten copies of it.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.summary.checksums import Checksums, mix
from condtruss.index.summary.connectivity import LevelEdges, bridges, concatenated, incident, roots_at
from condtruss.index.summary.reblocking import Moves, ReadBlocks, reblock
from condtruss.index.summary.tables import Entries, Layout, Payloads, StoredRows, vertex_rows
from condtruss.runtime.arrays import Int32s, Int64s

# Beyond these a fresh summary is about as quick, and seldom avoidable.
_MOST_CHANGED_ARCS = 500
_MOST_NEAR_SHARE, _FEW_ARCS = 1 / 16, 2000
_HOPS_TOWARDS_HUBS = 4


class Version(NamedTuple):
    """The graph before or after a change."""

    arcs: Arcs
    skylines: Skylines
    changed: Int64s  # the positions of the arcs that the other version lacks, or has with another skyline


class _Point(NamedTuple):
    source: int
    target: int
    kc: int
    kf: int
    from_kc: int


def patch(
    layout: Layout, entries: Entries, read_blocks: ReadBlocks, before: Version, after: Version
) -> tuple[Layout, Payloads] | None:
    """Return what `lay_out` would, but for its choice among equivalent superedges. None if it must run."""
    if max(len(before.changed), len(after.changed)) > _MOST_CHANGED_ARCS:
        return None
    old, new = (_points(version, version.changed) for version in (before, after))
    was, now = (
        {*map(_Point._make, zip(*(column.tolist() for column in each), strict=True))} for each in (old, new)
    )
    gone, come = was - now, now - was
    touched = np.unique(np.concatenate([*old[:2], *new[:2]]))
    near = _arcs_near(after.arcs, touched)
    if len(near) > max(_MOST_NEAR_SHARE * len(after.arcs.sources), _FEW_ARCS):
        return None

    supernodes = _Supernodes(layout, entries, touched, LevelEdges(*new[:4]))
    moves: Moves = defaultdict(lambda: ([], []))
    for way, points in enumerate((gone, come)):
        for source, target, kc, kf, from_kc in points:
            if (owner := supernodes.around(source, kc, kf)) is None:
                return None
            moves[owner, from_kc][way].append(source << 32 | target)

    kept = LevelEdges(*_points(after, np.setdiff1d(near, after.changed, assume_unique=True))[:4])
    near_before, near_after = (concatenated(kept, LevelEdges(*points[:4])) for points in (old, new))
    if bridges(near_before, _as_edges(come)) or bridges(near_after, _as_edges(gone)):
        return None
    trussness = [_vertex_trussness(edges, touched, supernodes.levels) for edges in (near_before, near_after)]
    moved = np.flatnonzero((trussness[0] != trussness[1]).any(axis=1))
    staircases = {int(touched[place]): (trussness[0][place], trussness[1][place]) for place in moved}
    if any(supernodes.changes_an_anchor(vertex, *both) for vertex, both in staircases.items()):
        return None
    if not (reblocked := reblock(layout.blocks, moves, read_blocks)):
        return None
    blocks, block_ends = reblocked
    if staircases:
        entries = _entering(entries, {v: supernodes.on(v, both[1]) for v, both in staircases.items()})
    vertices = _vertices_after(layout.vertices, entries, touched, before, after)
    return layout._replace(blocks=blocks, vertices=vertices), Payloads(block_ends, entries)


def _vertices_after(
    vertices: StoredRows, entries: Entries, touched: Int32s, before: Version, after: Version
) -> StoredRows:
    """Replace the rows of the touched vertices, given the new entries. A checksum is a sum over arcs."""
    gone = np.flatnonzero(np.isin(vertices.columns["number"], touched))
    sums = np.zeros((2, len(touched)), np.int64)
    places = touched.searchsorted(vertices.columns["number"][gone])
    sums[:, places] = [vertices.columns[name][gone] for name in Checksums._fields]
    for sign, (arcs, _, changed) in ((-1, before), (1, after)):
        sources, targets = arcs.sources[changed], arcs.targets[changed]
        np.add.at(sums[0], touched.searchsorted(sources), sign * mix(targets))
        np.add.at(sums[1], touched.searchsorted(targets), sign * mix(sources))
    starts, ids = entries.flat(touched)
    own = Entries(touched.repeat(counts := np.diff(starts)), ids)
    return vertices.spliced(gone, vertex_rows(own, Checksums(*sums[:, counts > 0])))


class _Supernodes:
    """Finds the supernodes, as they were before the change, in the components of the touched vertices."""

    def __init__(self, layout: Layout, entries: Entries, touched: Int32s, new: LevelEdges) -> None:
        """A vertex that is new to a truss finds its component through the `new` points."""
        self._ids, self._kc, self._kf = ids, kc, kf = tuple(layout.supernodes.columns.values())
        self.levels = int(kc.max(initial=0)) + 2  # cycle levels, with an empty one on top
        # The items of the graph in which components are found: the supernodes, and then the vertices.
        self._item = {vertex: item for item, vertex in enumerate(touched.tolist(), len(ids))}
        positions, (starts, entered) = pd.Index(ids).get_indexer, entries.flat(touched)
        first, second = (positions(pd.Index(end)) for end in layout.superedges.columns.values())
        entry = positions(pd.Index(entered))
        entering = np.repeat([*self._item.values()], np.diff(starts))
        edges = concatenated(
            LevelEdges(first, second, np.minimum(kc[first], kc[second]), np.minimum(kf[first], kf[second])),
            LevelEdges(entering, entry, kc[entry], kf[entry]),
            LevelEdges._make([*(len(ids) + touched.searchsorted(end) for end in new[:2]), *new[2:]]),
        )

        def owners_at(level_kc: int, level_kf: int) -> list[int | None]:
            roots = roots_at(edges, len(ids) + len(touched), level_kc, level_kf)
            here = np.flatnonzero((kc == level_kc) & (kf == level_kf))
            by_root = dict(zip(roots[here].tolist(), ids[here].tolist(), strict=True))
            return list(map(by_root.get, roots[len(ids) :].tolist()))

        self._owners_at: Callable[[int, int], list[int | None]] = cache(owners_at)

    def around(self, vertex: int, kc: int, kf: int) -> int | None:
        """Return the id of the supernode of exactly this level in the vertex's component, if there is one."""
        return self._owners_at(kc, kf)[self._item[vertex] - len(self._ids)]

    def on(self, vertex: int, trussness: Int32s) -> list[int | None]:
        """List the supernodes on the skyline of a vertex with this trussness, from the top."""
        steps = np.flatnonzero(trussness[:-1] > trussness[1:])[::-1].tolist()
        return [self.around(vertex, kc, int(trussness[kc]) - 1) for kc in steps]

    def changes_an_anchor(self, vertex: int, before: Int32s, after: Int32s) -> bool:
        """Whether the vertex leaves a component that it anchors, or joins one whose anchor is higher."""
        anchors, was_in, is_in = self._ids >> 32, before[self._kc] > self._kf, after[self._kc] > self._kf
        outranked = is_in & ~was_in & (anchors > vertex)
        levels = set(zip(self._kc[outranked].tolist(), self._kf[outranked].tolist(), strict=True))
        owners = (self.around(vertex, *level) for level in levels)
        return bool((~is_in & (anchors == vertex)).any()) or any(id and id >> 32 > vertex for id in owners)


def _points(version: Version, positions: Int64s) -> list[Int32s]:
    """Return the points of these arcs, as the columns of `_Point`."""
    (_, sources, targets), (starts, kc, kf), _ = version
    firsts, counts = starts[positions], starts[positions + 1] - starts[positions]
    arcs, ranks = (
        positions.repeat(counts),
        np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts),
    )
    points = firsts.repeat(counts) + ranks
    columns = sources[arcs], targets[arcs], kc[points], kf[points], np.where(ranks, kc[points - 1] + 1, 0)
    return [column.astype(np.int32) for column in columns]


def _as_edges(points: set[_Point]) -> LevelEdges:
    return LevelEdges(*np.array([*points], np.int32).reshape(-1, len(_Point._fields)).T[:4])


def _arcs_near(arcs: Arcs, vertices: Int32s) -> Int64s:
    """Select all arcs of the vertices, and paths on from their neighbours, by which far ends often meet.

    A path follows each vertex's first arc. Hubs have the low numbers, so that leads to the best connected.
    """
    flagged = np.zeros(arcs.vertex_count, np.bool_)
    flagged[vertices] = True
    found = [incident(arcs.sources, arcs.targets, flagged)]
    reached = np.concatenate([arcs.sources[found[0]], arcs.targets[found[0]]])
    for _ in range(_HOPS_TOWARDS_HUBS):
        reached = np.unique(reached[~flagged[reached]])
        flagged[reached] = True
        # For a vertex with no arc out this is another's, which does no harm.
        found.append(arcs.sources.searchsorted(reached).clip(max=len(arcs.sources) - 1))
        reached = arcs.targets[found[-1]]
    return np.unique(np.concatenate(found))


def _vertex_trussness(points: LevelEdges, vertices: Int32s, levels: int) -> Int32s:
    """Give each of the ascending vertices, at each kc, one more than the highest kf among its points."""
    trussness = np.zeros((len(vertices), levels), np.int32)
    for ends in points[:2]:
        places = vertices.searchsorted(ends).clip(max=len(vertices) - 1)
        own = vertices[places] == ends
        np.maximum.at(trussness.reshape(-1), places[own] * levels + points.kc[own], points.kf[own] + 1)
    return np.maximum.accumulate(trussness[:, ::-1], axis=1)[:, ::-1]


def _entering(entries: Entries, anew: dict[int, list[int | None]]) -> Entries:
    """Return the entries with those of some ascending vertices replaced."""
    kept = ~np.isin(entries.vertices, [*anew])
    vertices, ids = entries.vertices[kept], entries.ids[kept]
    entering = np.repeat(np.array([*anew], np.int32), [*map(len, anew.values())])
    entered, places = (
        np.array([id for some in anew.values() for id in some], np.int64),
        vertices.searchsorted(entering),
    )
    return Entries(np.insert(vertices, places, entering), np.insert(ids, places, entered))
