"""Read what an answer's page needs from the index: each arc's trussness, and the answer at other levels."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from condtruss.pictures.answer_page import drawn_level
from condtruss.queries.arguments import Level
from condtruss.queries.levels import Query, undominated
from condtruss.queries.maximal_truss import Found
from condtruss.queries.overview import Overview
from condtruss.queries.snapshot import Snapshot
from condtruss.queries.subgraph import Subgraph
from condtruss.queries.via_summary import trussness

# How many other levels a page embeds, and how many arcs their answers may have together.
_EMBEDDED_LEVELS, _EMBEDDED_ARCS = 80, 1_000_000
# The number of levels at which we measure a community is this budget of arcs divided by the arcs of the
# loosest community, but within these bounds.
_MEASURED_ARCS, _MEASURED_LEVELS = 10_000_000, (16, 1000)
_TIGHTEST_LEVELS = 6


class PageLevels(NamedTuple):
    """The arguments of `answer_page` that need the index."""

    arcs: pd.DataFrame
    sizes: pd.DataFrame | None = None
    others: Mapping[Level, pd.DataFrame] | None = None
    best: Level | None = None


def truss_page_levels(snapshot: Snapshot, found: Found) -> PageLevels:
    """Read a maximal truss's size at every level, and its arcs at the levels that the page has room for."""
    sizes = Overview(snapshot, with_vertices=True).sizes(found.keys, found.match)
    if snapshot.undirected:
        sizes = sizes[sizes["kc"] == sizes["kf"]]
    own_level = drawn_level(found.level, snapshot.undirected)
    arcs_at = {Level(kc, kf): arcs for kc, kf, _, arcs in sizes.to_numpy().tolist()}
    wanted = _by_priority(list(arcs_at), own_level, _EMBEDDED_LEVELS)
    embedded = _within_budget({level: arcs_at[level] for level in wanted}, own_level)
    own, *others = (trussness(snapshot, found.keys, level, found.match) for level in [own_level, *embedded])
    return PageLevels(_with_indexed_trussness(found, own), sizes, dict(zip(embedded, others, strict=True)))


def community_page_levels(snapshot: Snapshot, found: Found) -> PageLevels:
    """Search a query's community at many levels, and keep its arcs at those that the page has room for."""
    from condtruss.queries.level_sweep import LevelSweep, every_level  # brings in Numba

    query = Query(snapshot, found.keys)
    sweep, own_level = LevelSweep(query), drawn_level(found.level, snapshot.undirected)
    levels = [level for level in every_level(query) if level.kc == level.kf or not snapshot.undirected]
    loosest = len(sweep.measure(levels[0]).arcs.sources) if levels else 1
    measured = _by_priority(levels, own_level, int(np.clip(_MEASURED_ARCS // loosest, *_MEASURED_LEVELS)))
    wanted = measured[:_EMBEDDED_LEVELS]
    swept = ((level, sweep.measure(level)) for level in sorted(measured))
    kept = {level: community for level, community in swept if level in wanted}
    best = sweep.least_conductance()
    if best and best not in kept:
        kept[best], _ = sweep.search_index(best)
    costs = {level: len(kept[level].arcs.sources) for level in ([best] if best else []) + wanted}
    others = {level: _with_trussness(kept[level], level) for level in _within_budget(costs, own_level)}
    return PageLevels(_with_trussness(found.subgraph, own_level), sweep.table(levels), others, best)


def _by_priority(levels: list[Level], own: Level, most: int) -> list[Level]:
    """Choose the levels next to the answer's own, then the tightest, then the rest farthest first."""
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


def _within_budget(arcs_at: Mapping[Level, int], own: Level) -> list[Level]:
    """Keep the other levels, in their order, for as long as their arcs fit in the page."""
    levels, left = [], _EMBEDDED_ARCS
    for level, arcs in arcs_at.items():
        if level != own and arcs <= left:
            levels.append(level)
            left -= arcs
    return levels


def _with_trussness(community: Subgraph, level: Level) -> pd.DataFrame:
    """List the arcs, each with the highest kf that it reaches inside the community at the level's kc."""
    from condtruss.queries.search import peeling  # brings in Numba

    return community.edges().assign(trussness=peeling.trussness(community.arcs, *level))


def _with_indexed_trussness(found: Found, indexed: pd.DataFrame) -> pd.DataFrame:
    """List the answer's arcs with their trussness in the index, which lacks one only if it is stale."""
    keys, (count, sources, targets) = found.subgraph
    ends = [keys.get_indexer(pd.Index(indexed[end])) for end in ("source", "target")]
    inside = (ends[0] >= 0) & (ends[1] >= 0)
    known = pd.Series(indexed["trussness"].to_numpy()[inside], (ends[0] * count + ends[1])[inside])
    values = known.reindex(sources.astype("int64") * count + targets, fill_value=found.level.kf)
    return found.subgraph.edges().assign(trussness=values.array)
