"""Compute each vertex's highest levels and its group from the summary graph, without reading any arc."""

import numpy as np
import pandas as pd

from condtruss.index.store.summary_graph import Outline
from condtruss.runtime.arrays import Int64s

NO_GROUP = -1


def vertex_scores(outline: Outline, level: tuple[int, int] | None = None) -> pd.DataFrame:
    """Return a row per vertex: its key, kc_max, kf_max, its default kc and kf and, given a level, its group.

    A group is named by its least key, and is missing for a vertex that is in no truss of the level.
    """

    def highest(by_supernode: Int64s) -> Int64s:
        by_vertex = np.full(len(outline.keys), NO_GROUP)
        np.maximum.at(by_vertex, outline.entering, by_supernode[outline.entered])
        return by_vertex

    # The default level has the greatest kc + kf, and then the greatest kc.
    total, kc = np.divmod(highest((outline.kc + outline.kf) << 16 | outline.kc), 1 << 16)
    maxima = {"kc_max": highest(outline.kc), "kf_max": highest(outline.kf)}
    scores = pd.DataFrame({"vertex": outline.keys, **maxima, "kc": kc, "kf": total - kc})
    if level is not None:
        groups = groups_at(outline, level)
        least = np.full(len(groups), len(outline.keys))
        inside = groups[outline.entered] != NO_GROUP
        np.minimum.at(least, groups[outline.entered[inside]], outline.entering[inside])
        # Integers with gaps would turn into floats, which spoil large keys.
        names = outline.keys.astype("Int64") if outline.keys.dtype == np.int64 else outline.keys
        named = highest(np.where(groups == NO_GROUP, NO_GROUP, least[groups]))
        scores["group"] = names.array.take(named, allow_fill=True)
    return scores


def groups_at(outline: Outline, level: tuple[int, int]) -> Int64s:
    """Label each supernode with the first one of its group at the level, or NO_GROUP if it is below it."""
    reaches = (outline.kc >= level[0]) & (outline.kf >= level[1])
    valid = reaches[outline.first] & reaches[outline.second]
    one, other = outline.first[valid], outline.second[valid]
    roots = np.arange(len(reaches))
    while (apart := one != other).any():
        one, other = one[apart], other[apart]
        np.minimum.at(roots, np.maximum(one, other), np.minimum(one, other))
        while (roots != (above := roots[roots])).any():
            roots = above
        one, other = roots[one], roots[other]
    return np.where(reaches, roots, NO_GROUP)
