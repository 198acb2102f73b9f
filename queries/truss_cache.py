"""Maximal trusses that were fetched, kept for later queries whose vertices lie in them."""

from functools import cached_property
from typing import TYPE_CHECKING

from condtruss.database.raw.lookup import Key
from condtruss.queries import via_summary
from condtruss.queries.arguments import Level, Match, Via
from condtruss.queries.levels import Query
from condtruss.queries.snapshot import Snapshot
from condtruss.queries.subgraph import Subgraph, no_arcs

if TYPE_CHECKING:
    from condtruss.queries.search.adjacency import Adjacency

# Upper bounds that include the adjacency, and for a vertex its entries in two hash tables.
_BYTES_PER_ARC, _BYTES_PER_VERTEX, _BYTES_PER_COMPONENT = 36, 200, 2000


class Component:
    """A connected set of arcs, with the adjacency lists that a search builds on first use."""

    def __init__(self, subgraph: Subgraph) -> None:
        self.subgraph = subgraph

    @cached_property
    def adjacency(self) -> "Adjacency":
        from condtruss.queries.search.adjacency import adjacency_of  # brings in Numba

        return adjacency_of(self.subgraph.arcs)

    @property
    def nbytes(self) -> int:
        keys, arcs = self.subgraph
        per_item = _BYTES_PER_ARC * len(arcs.sources) + _BYTES_PER_VERTEX * len(keys)
        return _BYTES_PER_COMPONENT + per_item + keys.memory_usage(deep=True)


def search_truss(snapshot: Snapshot, keys: list[Key], level: Level, match: Match, via: Via) -> Subgraph:
    """Find the maximal truss in the summary, or by the paper's baseline: a search over the staircases."""
    if via == "summary":
        return via_summary.maximal_truss(snapshot, keys, level, match)
    found = snapshot.staircase_search()(keys if match == "any" else keys[:1], level, None)
    return found if match == "any" or (found.numbers(keys) >= 0).all() else no_arcs()


def fetch_truss(query: Query, level: Level, via: Via) -> Subgraph:
    """Find the maximal truss, unless the query's own skylines rule one out."""
    if not query.may_reach(level):
        return no_arcs()
    return search_truss(query.snapshot, query.keys, level, query.match, via)


def is_cached(query: Query, level: Level, via: Via) -> bool:
    """Tell whether an earlier query has fetched the group of this one's first vertex."""
    components, _ = query.snapshot.recall(("components", via, level)) or ({}, 0)
    return query.keys[0] in components


def shared_truss(query: Query, level: Level, via: Via) -> Component:
    """Return the query's maximal truss, from the cache if an earlier query fetched it."""
    if query.match == "any" and len(query.keys) > 1:  # perhaps several components
        return Component(fetch_truss(query, level, via))
    name = ("components", via, level)
    known: tuple[dict[Key, Component], int] = query.snapshot.recall(name) or ({}, 0)
    components, size = known
    if component := components.get(query.keys[0]):
        return (
            component if all(components.get(key) is component for key in query.keys) else Component(no_arcs())
        )
    component = Component(fetch_truss(query, level, via))
    if members := dict.fromkeys(component.subgraph.keys.tolist(), component):
        # A copy, so that nothing is shared before the snapshot is confirmed.
        query.snapshot.remember(
            name, (components | members, size + component.nbytes), size + component.nbytes
        )
    return component
