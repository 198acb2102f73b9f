"""Why a vertex is in an answer, or why it is left out."""

import html
from collections import defaultdict
from typing import Literal

import numpy as np
import pandas as pd

from condtruss.database.raw.lookup import Key
from condtruss.queries.level_text import level_text, truss_text, with_axis_note
from condtruss.queries.levels import Query, highest_of
from condtruss.queries.maximal_truss import Found
from condtruss.queries.snapshot import Snapshot
from condtruss.queries.subgraph import Subgraph
from condtruss.runtime.errors import NotFoundError
from condtruss.runtime.terminal import counted, printable

Cause = Literal["below the level", "in another group", "too far", "no answer"]

INDEX_CHANGED = "The index has changed since this answer was found: ask the query again."


class _Absence(pd.DataFrame):
    """The empty explanation of a vertex that is left out, which shows its reason in place of no rows."""

    def __repr__(self) -> str:
        return printable(self.attrs["reason"])

    def _repr_html_(self) -> str:
        return html.escape(repr(self))


def explain_member(subgraph: Subgraph, vertex: int) -> pd.DataFrame:
    """List the arcs at the vertex with this number, each with the third vertices of its triangles."""
    count, sources, targets = subgraph.arcs
    own = np.flatnonzero((sources == vertex) | (targets == vertex))
    near = np.zeros(count, np.bool_)
    near[sources[own]] = near[targets[own]] = True
    among = near[sources] & near[targets]
    out: dict[int, set[int]] = defaultdict(set)
    into: dict[int, set[int]] = defaultdict(set)
    for u, v in zip(sources[among].tolist(), targets[among].tolist(), strict=True):
        out[u].add(v)
        into[v].add(u)

    arcs, keys = list(zip(sources[own].tolist(), targets[own].tolist(), strict=True)), subgraph.keys.tolist()
    common_neighbours = {
        "cycles": [out[v] & into[u] for u, v in arcs],
        "flows": [out[u] & into[v] | out[u] & out[v] | into[u] & into[v] for u, v in arcs],
    }
    frame = subgraph.subset(own.astype(np.int32)).edges()
    for name, column in common_neighbours.items():
        frame[name] = pd.Series([[keys[w] for w in sorted(numbers)] for numbers in column], dtype=object)
    frame.attrs = {"reason": None, "cause": None, "level": None}
    return frame


def explain_absence(snapshot: Snapshot, found: Found, vertex: Key) -> pd.DataFrame:
    """Return no rows, and in `attrs` why the vertex is left out and at which level it would join."""
    then, now = found.index_record, snapshot.index
    if (now.build, now.revision) != (then.build, then.revision) or found.is_outdated_by(now):
        raise NotFoundError(INDEX_CHANGED)
    alone, level = Query(snapshot, [vertex]), found.level
    [key] = alone.keys
    partners = [found.keys] if found.match == "all" else [[partner] for partner in found.keys]
    shared = {at for keys in partners for at in Query(snapshot, [*keys, key]).levels}

    cause: Cause
    truss = truss_text(level, found.undirected)
    if not alone.may_reach(level):
        cause, why = "below the level", f"it is in no {truss}"
    elif found.reason:
        cause, why = "no answer", f"the query has no {truss}"
    elif not any(at.kc >= level.kc and at.kf >= level.kf for at in shared):
        cause, why = "in another group", f"it lies in another group of the largest {truss}"
    else:
        hops = counted(found.query_distance or 0, "hop")
        cause, why = (
            "too far",
            f"it is in the query's group, but in no {truss} within {hops} of the query",
        )
    highest = highest_of(shared)
    remedy = (
        "The highest level at which it shares a truss with the query is "
        f"{level_text(highest, found.undirected)}."
        if highest
        else "No level joins it to the query."
    )
    frame = _Absence(columns=["source", "target", "cycles", "flows"])
    reason = with_axis_note(f"{key!r:.60} is left out: {why}. {remedy}", found.undirected)
    frame.attrs = {"reason": reason, "cause": cause, "level": highest and tuple(highest)}
    return frame
