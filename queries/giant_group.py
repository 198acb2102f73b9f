"""Notice when one group holds most of a graph's vertices, and find the level at which it falls apart."""

from functools import cache, partial

import numpy as np

from condtruss.index.store.scores import NO_GROUP, groups_at
from condtruss.index.store.summary_graph import Outline
from condtruss.queries.arguments import Level
from condtruss.queries.level_text import level_text, with_axis_note
from condtruss.queries.snapshot import Snapshot
from condtruss.runtime.arrays import Flags, Int64s

# Small groups break off a giant at nearly every level. It has fallen apart only when its largest piece has
# no more than this share of the vertices that are left of it.
_LARGEST_SHARE_WHEN_APART = 2 / 3


def giant_group_note(snapshot: Snapshot, level: Level) -> str:
    """Say that one group holds most of the vertices and where it falls apart, or nothing if none does."""
    note: str | None = snapshot.recall(("giant", level))
    if note is None:
        note = _describe_giant(snapshot.outline(with_vertices=True), level, snapshot.undirected)
        snapshot.remember(("giant", level), note, len(note))
    return note


def _describe_giant(outline: Outline, level: Level, undirected: bool) -> str:
    vertex_counts = cache(partial(_vertices_by_supernode, outline))

    def group_sizes(at: Level, among: Flags) -> Int64s:
        """Count the vertices of each group that these supernodes form at a level, by its first supernode."""
        groups = groups_at(outline, at)
        chosen = among & (groups != NO_GROUP)
        return np.bincount(groups[chosen], vertex_counts(at.kc)[chosen], 1).astype(np.int64)

    sizes, total = group_sizes(level, np.ones(len(outline.ids), np.bool_)), len(outline.keys)
    if 2 * sizes.max() <= total:
        return ""
    giant, advice = groups_at(outline, level) == sizes.argmax(), ""
    for higher in _levels_above(outline, giant, level, undirected):
        pieces, where = group_sizes(higher, giant), level_text(higher, undirected)
        if pieces.max() <= _LARGEST_SHARE_WHEN_APART * pieces.sum():
            advice = (
                f"The lowest level at which it falls apart is {where}: "
                f"into {np.count_nonzero(pieces):,} groups, the largest of {pieces.max():,} vertices."
            )
            break
        if not advice and 2 * pieces.max() <= total:
            advice = (
                "It never falls apart into groups of similar size, but it shrinks: "
                f"the lowest level at which it has half or less is {where}, with {pieces.max():,} vertices."
            )
    advice = advice or "It never falls apart, and holds most of them at every level that it reaches."
    finding = f"One group holds most of the vertices ({sizes.max():,} of {total:,})."
    return with_axis_note(f"{finding} {advice}", undirected)


def _vertices_by_supernode(outline: Outline, kc: int) -> Int64s:
    """Count each vertex once, at the supernode with the highest kf that it enters at this kc or above.

    Whatever the kf, the vertex is in that supernode's group, or in none.
    """
    valid, count = outline.kc[outline.entered] >= kc, len(outline.ids)
    entered, highest = outline.entered[valid], np.full(len(outline.keys), -1)
    np.maximum.at(highest, outline.entering[valid], outline.kf[entered] * count + entered)
    return np.bincount(highest[highest >= 0] % max(count, 1), minlength=count)


def _levels_above(outline: Outline, group: Flags, level: Level, undirected: bool) -> list[Level]:
    """List the higher levels at which something is left of a group, by ascending kc + kf and then kc."""
    kc, kf = outline.kc[group], outline.kf[group]
    levels = [
        Level(at_kc, at_kf)
        for at_kc in range(level.kc, int(kc.max()) + 1)
        for at_kf in range(level.kf, int(kf[kc >= at_kc].max()) + 1)
        if (at_kc, at_kf) != level and (at_kc == at_kf or not undirected)
    ]
    return sorted(levels, key=sum)
