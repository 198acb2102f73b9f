"""Skylines of a DataFrame of edges, with no database."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condtruss.database.errors import InputError
from condtruss.index.arrays import Arcs, Skylines
from condtruss.index.decomposition.decompose import decompose


def skylines(frame: pd.DataFrame, threads: int | None = None, scheduler: Any = None) -> pd.DataFrame:
    """Every arc's skyline: a row of source, target, kc and kf for each of its points."""
    if not isinstance(frame, pd.DataFrame) or not {"source", "target"} <= set(frame.columns):
        raise InputError("The edges must be a DataFrame with the columns 'source' and 'target'.")
    numbers, keys = pd.factorize(pd.concat([frame["source"], frame["target"]], ignore_index=True))
    if (numbers < 0).any():
        raise InputError("An edge has a missing id.")
    arcs = simple_arcs(len(keys), numbers[: len(frame)], numbers[len(frame) :])
    return points_frame(keys, arcs, decompose(arcs, threads=threads, scheduler=scheduler))


def simple_arcs(vertex_count: int, sources: NDArray[np.integer], targets: NDArray[np.integer]) -> Arcs:
    """The arcs without loops and repeats, sorted by source and then target."""
    packed = (sources.astype(np.int64) << 32 | targets)[sources != targets]
    packed.sort()
    packed = packed[np.diff(packed, prepend=-1) != 0]
    return Arcs(vertex_count, (packed >> 32).astype(np.int32), packed.astype(np.int32))


def points_frame(keys: "NDArray[Any] | pd.Index[Any]", arcs: Arcs, skylines: Skylines) -> pd.DataFrame:
    """A row for each skyline point, with each vertex named by its key."""
    counts = np.diff(skylines.starts)
    names = pd.Index(keys)
    return pd.DataFrame(
        {
            "source": names.take(arcs.sources.repeat(counts)),
            "target": names.take(arcs.targets.repeat(counts)),
            "kc": skylines.kc,
            "kf": skylines.kf,
        }
    )
