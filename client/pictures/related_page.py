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
    size: int,
    neighbours: Callable[[list[Key]], list[tuple[list[Key], list[Key]]]],
    user_data: UserData,
    undirected: bool = False,
) -> str:
    """Make a page that draws the closest `size` vertices, and on request those up to another cut.

    `ranking` is what `Graph.related` returns with cuts. `neighbours` gives vertices' targets and sources.
    """
    ends = [end for end in (np.flatnonzero(ranking["cut"]) + 1).tolist() if end <= WHOLE_VERTICES]
    cuts = sorted({*ends, min(size, WHOLE_VERTICES)})
    drawn = ranking.head(cuts[-1])
    keys = drawn["vertex"].tolist()
    place = {key: number for number, key in enumerate(keys)}
    arcs = {(u, place[v]) for u, (out, _) in enumerate(neighbours(keys)) for v in out if place.get(v, u) != u}
    sources, targets = np.array(list(arcs), np.intp).reshape(-1, 2).T
    data = {
        "query": list(map(str, query)),
        "total": size,
        "scores": drawn["score"].round(4).tolist(),
        "cuts": cuts,
        "rows": matrix_rows(len(keys), sources, targets, 0),
        **user_data.about(keys, [(keys[u], keys[v]) for u, v in sorted(arcs)]),
    }
    return page("related", title, data, undirected=undirected)
