"""The picture of an answer: its arcs, beside a heat map that leads to the query's other levels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from condtruss.database.raw.lookup import Key
from condtruss.pictures.page import page
from condtruss.pictures.tightest_part import NumberedArcs, Numbers, tightest_part
from condtruss.pictures.user_data import Arc, UserData
from condtruss.queries.arguments import Level

# An answer is drawn whole if zooming in makes it readable. A part of a larger one must be readable at once.
WHOLE_VERTICES, _WHOLE_ARROWS = 150, 2000
_PART_VERTICES, _PART_ARROWS, _PART_ROWS = 60, 600, 80


def answer_page(
    *,
    title: str,
    query: Sequence[Key],
    kc: int,
    kf: int,
    arcs: pd.DataFrame,
    sizes: pd.DataFrame | None,
    reason: str | None = None,
    kind: str = "maximal truss",
    others: Mapping[Level, pd.DataFrame] | None = None,
    best: Level | None = None,
    user_data: UserData | None = None,
    undirected: bool = False,
) -> str:
    """Make a page that draws an answer, or its tightest part when it is large.

    `arcs` has the columns source, target and trussness, the highest kf that the arc reaches at `kc`.
    `others` has the same for the other levels that the page embeds. `reason` says why there are no arcs.
    `sizes` has kc, kf, vertices, arcs and for a community conductance and query_distance, at each level with
    an answer. `best` is the level of least conductance.
    """
    drawn = _Views(list(dict.fromkeys(query)))
    own = drawn_level(Level(kc, kf), undirected)
    views = [drawn.add(level, frame) for level, frame in [(own, arcs), *(others or {}).items()]]
    data = {
        "query": list(dict.fromkeys(map(str, query))),
        "kind": kind,
        "reason": reason,
        "views": views,
        "sizes": None if sizes is None else _size_rows(sizes),
        "best": best,
        **(user_data or UserData()).about(list(drawn.positions), list(drawn.arcs)),
    }
    return page("answer", title, data, undirected=undirected)


def drawn_level(level: Level, undirected: bool) -> Level:
    """Return the level that a page shows: in an undirected graph (k, k), which has the same truss."""
    return Level(max(level), max(level)) if undirected else level


def matrix_rows(count: int, sources: Numbers, targets: Numbers, strengths: Numbers | int) -> list[str]:
    """Encode an adjacency matrix as text: "." for no arc, and "A", "B" and so on for strengths from 0."""
    letters = np.full((count, count), ord("."), np.uint32)
    letters[sources, targets] = ord("A") + strengths
    return list(letters.view(f"U{count}").ravel().tolist())


class _Views:
    """Encodes the answer at each level of a page, and collects the drawn vertices and arcs in that order."""

    def __init__(self, query: list[Key]) -> None:
        self._query = pd.Index(query, dtype=object)
        self.positions: dict[Key, int] = {}
        self.arcs: dict[Arc, None] = {}

    def add(self, level: Level, frame: pd.DataFrame) -> dict[str, Any]:
        """Encode the answer at one level: its totals, and the part that the arrows and the matrix draw."""
        # Levels go as text because a script's numbers hold only 53 bits.
        view: dict[str, Any] = {"kc": str(level.kc), "kf": str(level.kf)}
        if frame.empty:
            return view | {"total": {"vertices": 0, "arcs": 0}}
        # In the order of the keys, so that the order of the rows changes nothing.
        numbers, keys = pd.factorize(pd.concat([frame["source"], frame["target"]]), sort=True)
        sources, targets = np.split(numbers, 2)
        arcs = NumberedArcs(sources, targets, frame["trussness"].to_numpy(np.intp), len(keys))
        query = keys.get_indexer(self._query)
        query = query[query >= 0]

        def tightest(vertices: int, most_arcs: int) -> Numbers:
            return tightest_part(arcs, query, min(WHOLE_VERTICES, max(vertices, 3 * len(query))), most_arcs)

        whole = np.arange(len(keys))
        if len(keys) <= WHOLE_VERTICES and len(frame) <= _WHOLE_ARROWS:
            parts = {"arrows": whole}
        else:
            rows = whole if len(keys) <= WHOLE_VERTICES else tightest(_PART_ROWS, len(frame))
            parts = {"arrows": tightest(_PART_VERTICES, _PART_ARROWS), "matrix": rows}
        view["total"] = {"vertices": len(keys), "arcs": len(frame), "query": len(query)}
        return view | {form: self._part(keys[part].tolist(), arcs, part) for form, part in parts.items()}

    def _part(self, keys: list[Key], arcs: NumberedArcs, drawn: Numbers) -> dict[str, Any]:
        """Encode the arcs among the drawn vertices, and their degrees in the whole answer."""
        place = np.full(arcs.vertex_count, -1)
        place[drawn] = np.arange(len(drawn))
        shown = np.flatnonzero((place[arcs.sources] >= 0) & (place[arcs.targets] >= 0))
        sources, targets = place[arcs.sources[shown]], place[arcs.targets[shown]]
        lowest = arcs.trussness.min()
        ends = sorted(zip(sources.tolist(), targets.tolist(), strict=True))
        self.arcs.update(dict.fromkeys((keys[source], keys[target]) for source, target in ends))
        degrees = [np.bincount(side, minlength=arcs.vertex_count)[drawn] for side in arcs[:2]]
        return {
            "vertices": [self.positions.setdefault(key, len(self.positions)) for key in keys],
            "degrees": np.column_stack(degrees).tolist(),
            "lowest": int(lowest),
            "rows": matrix_rows(len(keys), sources, targets, arcs.trussness[shown] - lowest),
        }


def _size_rows(sizes: pd.DataFrame) -> list[list[float | None]]:
    figures = sizes.filter(["kc", "kf", "vertices", "arcs", "conductance", "query_distance"]).round(4)
    return list(figures.astype(object).where(figures.notna(), None).to_numpy().tolist())
