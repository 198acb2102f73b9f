"""Skylines of a DataFrame of edges, with no database."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.decomposition.budget import check_memory
from condtruss.index.decomposition.decompose import decompose
from condtruss.runtime.arrays import Int32s, Int64s
from condtruss.runtime.errors import InputError
from condtruss.runtime.spelling import id_text
from condtruss.runtime.threads import Threads, thread_count

Keys: TypeAlias = "pd.Index[Any]"
Numbers: TypeAlias = NDArray[np.integer[Any]]

_ENDS = ("source", "target")


def skylines(
    frame: pd.DataFrame, threads: int | None = None, scheduler: Any = None, *, memory: int | str | None = None
) -> pd.DataFrame:
    """Compute the skyline of every arc in a DataFrame of edges, with no database.

    An arc's skyline is the highest levels (kc, kf) at which it lies in a truss: a set of arcs in which each
    closes at least kc cycle triangles and kf flow triangles. No option changes the result.

    Args:
        frame: The edges, in the columns `source` and `target`. Loops are ignored and repeated edges count
            once. As in `load`, ids that read the same, such as 2, 2.0 and "2", are one vertex. The result
            names it by one of them.
        threads: How many threads to use. By default, one for each core.
        scheduler: The address of a Dask scheduler, or a `distributed.Client`, to compute on its workers.
        memory: The memory budget, in bytes or as a size such as "8G". By default, what is available. A graph
            that does not fit is computed in partitions, which wait on disk. With a scheduler, it is each
            worker's budget.

    Returns:
        A row of `source`, `target`, `kc` and `kf` for each skyline point. An arc's rows are adjacent, by
        ascending kc.

    Raises:
        InputError: A column or an id is missing, an option is not valid, or the budget is too small.
        ServerError: The Dask cluster does not answer, has another version, or keeps losing its workers.

    Example:
        >>> import condtruss, pandas as pd
        >>> condtruss.skylines(pd.DataFrame({"source": ["a", "b", "c"], "target": ["b", "c", "a"]}))
          source target  kc  kf
        0      a      b   1   0
        1      b      c   1   0
        2      c      a   1   0
    """
    count, memory = thread_count(threads), check_memory(memory)
    keys, arcs = _numbered(_ends(frame), count)
    found = decompose(arcs, threads=count, memory=memory, scheduler=scheduler)
    return points_frame(keys, arcs, found, threads=count)


def simple_arcs(vertex_count: int, sources: Numbers, targets: Numbers) -> Arcs:
    """Return the arcs without loops and repeats, sorted by source and then target."""
    halves = np.empty((len(sources), 2), "<i4")
    halves[:, 0], halves[:, 1] = targets, sources
    whole = halves.view("<i8").reshape(-1)
    if (whole[1:] < whole[:-1]).any():
        whole.sort()
    kept = halves[:, 0] != halves[:, 1]
    kept[1:] &= whole[1:] != whole[:-1]
    if not kept.all():
        halves = whole[kept].view("<i4").reshape(-1, 2)
    return Arcs(vertex_count, halves[:, 1].astype(np.int32), halves[:, 0].astype(np.int32))


def points_frame(
    keys: "NDArray[Any] | Keys", arcs: Arcs, skylines: Skylines, *, threads: int | None = None
) -> pd.DataFrame:
    """Make a row for each skyline point, with vertex v named keys[v]."""
    names, counts = keys if isinstance(keys, pd.Index) else pd.Index(keys), np.diff(skylines.starts)
    columns: dict[str, Callable[[], Any]] = {
        "source": partial(_named, names, arcs.sources, counts),
        "target": partial(_named, names, arcs.targets, counts),
        "kc": partial(skylines.kc.astype, np.int32),
        "kf": partial(skylines.kf.astype, np.int32),
    }
    with Threads(thread_count(threads)) as local:
        return pd.DataFrame(dict(zip(columns, local.run(columns.values()), strict=True)), copy=False)


def _named(names: Keys, vertices: Int32s, counts: Int64s) -> "pd.Series[Any]":
    """Look up each vertex's name, and repeat it as often as its count says."""
    if isinstance(names.dtype, np.dtype):
        return pd.Series(names.to_numpy().take(vertices).repeat(counts), dtype=names.dtype, copy=False)
    return pd.Series(names.array.take(vertices.repeat(counts)), copy=False)


def _ends(frame: pd.DataFrame) -> list["pd.Series[Any]"]:
    """Return the columns `source` and `target`, or refuse a frame that lacks them or has gaps in them."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"The edges must be a DataFrame, not {type(frame).__name__}; condtruss.read_edges reads a file."
        )
    columns = list(frame.columns)
    if any(columns.count(end) != 1 for end in _ENDS):
        raise InputError(f"The edges need one column 'source' and one 'target', but they have {columns}.")
    ends = [frame[end] for end in _ENDS]
    for end in ends:
        if (missing := end.isna()).any():
            raise InputError(
                f"The {end.name} is missing in {missing.sum():,} of the rows, "
                f"first in row {missing.idxmax()}. Drop or fill them."
            )
    return ends


def _numbered(ends: list["pd.Series[Any]"], threads: int) -> tuple[Keys, Arcs]:
    """Return each vertex's id by its number, and the simple graph on those numbers."""
    kind = ends[0].dtype
    if kind == ends[1].dtype and isinstance(kind, np.dtype) and kind.kind in "iu" and len(ends[0]):
        ids = [end.to_numpy() for end in ends]
        highest = int(max(end.max() for end in ids))
        if highest < len(ends[0]) and min(end.min() for end in ids) >= 0:  # they can serve as numbers
            return pd.Index(np.arange(highest + 1).astype(kind)), simple_arcs(highest + 1, *ids)

    try:
        with Threads(threads) as local:
            (sources, source_ids), (targets, target_ids) = local.run(partial(_distinct, end) for end in ends)
    except TypeError as error:
        raise InputError(f"Ids must be single values, such as integers or text ({error}).") from error
    # A type that both columns are cast to, such as float, could merge ids.
    kind = kind if kind == ends[1].dtype else np.dtype(object)
    both = pd.concat([pd.Series(ids, dtype=kind) for ids in (source_ids, target_ids)], ignore_index=True)
    numbers, keys = _distinct(both)
    targets = numbers[len(source_ids) :].take(targets)
    return pd.Index(keys, dtype=kind), simple_arcs(len(keys), sources, targets)


def _distinct(ids: "pd.Series[Any]") -> tuple[Numbers, Any]:
    """Number the ids in order of appearance. Ids of mixed types are one vertex if they read the same."""
    values = ids.cat.categories if isinstance(ids.dtype, pd.CategoricalDtype) else ids
    if not pd.api.types.infer_dtype(values).startswith("mixed"):
        return ids.factorize()
    known: dict[str, int] = {}
    try:
        numbers = np.array([known.setdefault(id_text(value), len(known)) for value in ids], np.int64)
    except ValueError as error:
        raise InputError(f"Ids must be single values, such as integers or text, but one {error}.") from error
    return numbers, pd.Index(ids.iloc[np.unique(numbers, return_index=True)[1]], dtype=ids.dtype)
