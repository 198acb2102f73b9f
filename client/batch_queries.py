"""Many queries in one call, where a bad one fails in its own row."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import pandas as pd

from condtruss.answer import Answer
from condtruss.queries.arguments import Vertices
from condtruss.runtime.errors import InputError, NotFoundError
from condtruss.runtime.terminal import progress

Queries: TypeAlias = Iterable[Vertices] | pd.DataFrame

_COUNTS = ["kc", "kf", "vertices", "arcs", "query_distance"]


def answer_many(queries: Queries, kc: int | None, kf: int | None, ask: Callable[..., Answer]) -> pd.DataFrame:
    """Call `ask(vertices, kc, kf)` for each query. A frame's own kc and kf override the call's."""
    asked = _rows(queries, kc, kf)
    rows: list[dict[str, Any]] = []
    with progress("Answering", len(asked)) as advance:
        for vertices, row_kc, row_kf in asked:
            try:
                answer = ask(vertices, row_kc, row_kf)
                rows.append({"query": answer.query, **answer._figures(), "answer": answer})
            except (InputError, NotFoundError) as error:
                rows.append({"query": vertices, "error": str(error), "answer": None})
            advance(1)
    index = queries.index if isinstance(queries, pd.DataFrame) else None
    frame = pd.DataFrame(rows, index=index, columns=["query", *_COUNTS, "reason", "error", "answer"])
    for name in ("reason", "error"):  # pandas 2 would spell out a missing value
        frame[name] = frame[name].astype("str").where(frame[name].notna())
    return frame.astype(dict.fromkeys(_COUNTS, "Int64"))


def _rows(queries: Queries, kc: int | None, kf: int | None) -> list[tuple[Any, Any, Any]]:
    """List the vertices, kc and kf of each query."""
    if isinstance(queries, str | bytes) or not isinstance(queries, Iterable):
        raise InputError(
            "Give the queries as a list, each a vertex or a list of vertices, or as a DataFrame."
        )
    if not isinstance(queries, pd.DataFrame):
        return [(vertices, kc, kf) for vertices in queries]
    if "query" not in queries.columns:
        raise InputError("A DataFrame of queries needs the column 'query', and may have 'kc' and 'kf'.")
    levels = [
        [default if pd.isna(value) is True else value for value in queries[name].tolist()]
        if name in queries
        else [default] * len(queries)
        for name, default in (("kc", kc), ("kf", kf))
    ]
    return list(zip(queries["query"].tolist(), *levels, strict=True))
