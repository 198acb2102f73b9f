"""The picture of a ranking: the arcs among its first vertices."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from condtruss.database.raw.lookup import Key
from condtruss.pictures.answer_page import WHOLE_VERTICES, matrix_rows
from condtruss.pictures.page import page
from condtruss.pictures.user_data import UserData


def related_page(
    *,
    title: str,
    query: Sequence[Key],
    ranking: pd.DataFrame,
    neighbours: Callable[[list[Key]], list[tuple[list[Key], list[Key]]]],
    user_data: UserData,
) -> str:
    """A page that draws the closest vertices.

    `ranking` is what `Graph.related` returns. `neighbours` gives some vertices' targets and sources.
    """
    drawn = ranking.head(WHOLE_VERTICES)
    keys = drawn["vertex"].tolist()
    place = {key: number for number, key in enumerate(keys)}
    pairs = {
        (u, place[v]) for u, (out, _) in enumerate(neighbours(keys)) for v in out if place.get(v, u) != u
    }
    sources, targets = np.array(list(pairs), np.intp).reshape(-1, 2).T
    cuts = np.flatnonzero(drawn.get("cut", [])) + 1
    data = {
        "query": list(map(str, query)),
        "total": len(ranking),
        "scores": drawn["score"].round(4).tolist(),
        "cuts": sorted({*cuts.tolist(), len(keys)}),
        "rows": matrix_rows(len(keys), sources, targets, 0),
        **user_data.about(keys, [(keys[u], keys[v]) for u, v in sorted(pairs)]),
    }
    return page("related", title, data)
