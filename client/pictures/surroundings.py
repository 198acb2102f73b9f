"""What a page shows around an answer: its colours, and its sizes and arcs at other levels."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from condtruss.queries.arguments import Level
from condtruss.queries.levels import Query, undominated
from condtruss.queries.maximal_truss import Found
from condtruss.queries.overview import Overview
from condtruss.queries.snapshot import Snapshot
from condtruss.queries.subgraph import Subgraph
from condtruss.queries.via_summary import trussness

# The other levels that a page carries, and the arcs that their answers may have together.
_CARRIED_LEVELS, _CARRIED_ARCS = 80, 1_000_000
# Communities are measured at as many levels as the loosest one's arcs go into this, within bounds.
_MEASURED_ARCS, _MEASURED_LEVELS = 10_000_000, (16, 1000)
_TIGHTEST_LEVELS = 6


class Surroundings(NamedTuple):
    """The arguments of `answer_page` that need the index."""

    arcs: pd.DataFrame
    sizes: pd.DataFrame | None = None
    others: Mapping[Level, pd.DataFrame] | None = None
    best: Level | None = None


def around_truss(snapshot: Snapshot, found: Found) -> Surroundings:
    sizes = Overview(snapshot, with_vertices=True).sizes(found.keys, found.match)
    arcs_at = {Level(kc, kf): arcs for kc, kf, _, arcs in sizes.to_numpy().tolist()}
    wanted = _by_interest(list(arcs_at), found.level, _CARRIED_LEVELS)
    carried = _affordable({level: arcs_at[level] for level in wanted}, found.level)
    own, *others = (trussness(snapshot, found.keys, level, found.match) for level in [found.level, *carried])
    return Surroundings(_coloured_like(found, own), sizes, dict(zip(carried, others, strict=True)))


def around_community(snapshot: Snapshot, found: Found) -> Surroundings:
    from condtruss.queries.level_sweep import LevelSweep, every_level  # brings in Numba

    query = Query(snapshot, found.keys)
    sweep, levels = LevelSweep(query), every_level(query)
    loosest = len(sweep.measure(levels[0]).arcs.sources) if levels else 1
    measured = _by_interest(levels, found.level, int(np.clip(_MEASURED_ARCS // loosest, *_MEASURED_LEVELS)))
    wanted = measured[:_CARRIED_LEVELS]
    swept = ((level, sweep.measure(level)) for level in sorted(measured))
    kept = {level: community for level, community in swept if level in wanted}
    best = sweep.least_conductance()
    if best and best not in kept:
        kept[best], _ = sweep.search_index(best)
    costs = {level: len(kept[level].arcs.sources) for level in ([best] if best else []) + wanted}
    others = {level: _coloured(kept[level], level) for level in _affordable(costs, found.level)}
    return Surroundings(_coloured(found.subgraph, found.level), sweep.table(levels), others, best)


def _by_interest(levels: list[Level], own: Level, most: int) -> list[Level]:
    """The levels next to the answer's own, then the tightest, then each time the farthest from all those."""
    grid = np.array(levels).reshape(-1, 2)
    from_own = np.abs(grid - own).max(axis=1)
    tightest = sorted(undominated(levels), key=lambda level: (-sum(level), -level.kc))[:_TIGHTEST_LEVELS]
    first = [*np.argsort(from_own, kind="stable")[:9].tolist(), *map(levels.index, tightest)]
    chosen: dict[Level, None] = {}
    apart = np.full(len(levels), np.inf)
    while len(chosen) < min(most, len(levels)):
        place = first.pop(0) if first else int(apart.argmax())
        chosen[levels[place]] = None
        apart = np.minimum(apart, np.hypot(*(grid - grid[place]).T))
    return list(chosen)


def _affordable(arcs_at: Mapping[Level, int], own: Level) -> list[Level]:
    """The other levels, in order, without those whose arcs no longer fit in the budget."""
    levels, left = [], _CARRIED_ARCS
    for level, arcs in arcs_at.items():
        if level != own and arcs <= left:
            levels.append(level)
            left -= arcs
    return levels


def _coloured(community: Subgraph, level: Level) -> pd.DataFrame:
    """The arcs, each with the highest kf that it reaches inside the community at the level's kc."""
    from condtruss.queries.search import peeling  # brings in Numba

    return community.edges().assign(trussness=peeling.trussness(community.arcs, *level))


def _coloured_like(found: Found, indexed: pd.DataFrame) -> pd.DataFrame:
    """The answer's arcs with the trussness that the index gives them. It lacks one only if it has changed."""
    keys, (count, sources, targets) = found.subgraph
    ends = [keys.get_indexer(pd.Index(indexed[end])) for end in ("source", "target")]
    inside = (ends[0] >= 0) & (ends[1] >= 0)
    known = pd.Series(indexed["trussness"].to_numpy()[inside], (ends[0] * count + ends[1])[inside])
    heights = known.reindex(sources.astype("int64") * count + targets, fill_value=found.level.kf)
    return found.subgraph.edges().assign(trussness=heights.array)
