"""The picture of an answer: its arcs, beside a heat map of the query's sizes at every level."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from condtruss.pictures.page import page
from condtruss.pictures.tightest import NumberedArcs, Numbers, tightest_part

# An answer is drawn whole for as long as zooming in makes it readable. A part must be readable at once.
_WHOLE_VERTICES, _WHOLE_ARCS = 150, 2000
_PART_VERTICES, _PART_ARCS = 60, 600


def answer_page(
    *,
    title: str,
    query: Sequence[int | str],
    kc: int,
    kf: int,
    arcs: pd.DataFrame,
    sizes: pd.DataFrame,
    reason: str | None = None,
) -> str:
    """A page that draws an answer, or its tightest part when it is large.

    `arcs` has the columns source, target and trussness, the highest kf that the arc reaches at `kc`.
    `sizes` has kc, kf, vertices and arcs, for each level at which the query has a maximal truss.
    `reason` says why there are no arcs.
    """
    names = list(dict.fromkeys(map(str, query)))
    keys, numbered = _number(arcs)
    in_query = keys.get_indexer(pd.Index(list(dict.fromkeys(query)), dtype=object))
    in_query = in_query[in_query >= 0]
    if len(keys) <= _WHOLE_VERTICES and len(arcs) <= _WHOLE_ARCS:
        drawn = np.arange(len(keys))
    else:
        room = min(_WHOLE_VERTICES, max(_PART_VERTICES, 3 * len(in_query)))
        drawn = tightest_part(numbered, in_query, room, _PART_ARCS)
    data = {
        "query": names,
        # Levels and keys go as text because a script's numbers hold only 53 bits.
        "level": {"kc": str(kc), "kf": str(kf)},
        "reason": reason,
        "total": {"vertices": len(keys), "arcs": len(arcs), "query": len(in_query)},
        "vertices": _vertex_rows(keys, numbered, drawn),
        "arcs": _arc_rows(numbered, drawn),
        "sizes": _size_rows(sizes),
    }
    return page("answer", title, data)


def _number(arcs: pd.DataFrame) -> tuple[pd.Index, NumberedArcs]:
    """Number the vertices in the order of their keys, so that the order of the rows changes nothing."""
    if arcs.empty:
        nothing = np.empty(0, np.intp)
        return pd.Index([]), NumberedArcs(nothing, nothing, nothing, 0)
    numbers, keys = pd.factorize(pd.concat([arcs["source"], arcs["target"]]), sort=True)
    sources, targets = np.split(numbers, 2)
    return keys, NumberedArcs(sources, targets, arcs["trussness"].to_numpy(np.intp), len(keys))


def _vertex_rows(keys: pd.Index, arcs: NumberedArcs, drawn: Numbers) -> list[tuple[str, int, int]]:
    """Each drawn vertex's name, and its arcs out and in within the whole answer."""
    outgoing, incoming = (
        np.bincount(ends, minlength=len(keys))[drawn].tolist() for ends in (arcs.sources, arcs.targets)
    )
    return list(zip(map(str, keys[drawn].tolist()), outgoing, incoming, strict=True))


def _arc_rows(arcs: NumberedArcs, drawn: Numbers) -> list[list[int]]:
    """Each arc between drawn vertices, as their places in `drawn` and its trussness."""
    place = np.full(arcs.vertex_count, -1)
    place[drawn] = np.arange(len(drawn))
    sources, targets = place[arcs.sources], place[arcs.targets]
    shown = (sources >= 0) & (targets >= 0)
    return sorted(np.column_stack([sources[shown], targets[shown], arcs.trussness[shown]]).tolist())


def _size_rows(sizes: pd.DataFrame) -> list[list[int]]:
    if sizes.empty:
        return []
    return sorted(sizes[["kc", "kf", "vertices", "arcs"]].to_numpy(np.int64).tolist())
