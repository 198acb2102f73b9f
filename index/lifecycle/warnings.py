"""Warn of an index in which no query will find a tight group."""

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.survey.advice import undirected_hint, warn_if_hollow
from condtruss.index.lifecycle.staleness import Reading
from condtruss.index.store.metadata import IndexRecord
from condtruss.runtime.terminal import warn


def warn_if_trivial(
    connection: Connection | None, graph: RawGraph, index: IndexRecord, reading: Reading
) -> None:
    """Warn if the graph that was just built has no arcs, no triangle or no cycle triangle."""
    if connection and graph.attached:
        warn_if_hollow(
            connection, graph, index.arcs and reading.relationships + reading.relationships_skipped
        )
    elif not index.arcs:
        warn(f"The graph {graph.name!r} has no arcs.")
    if index.arcs and not index.kc_max:
        lack, result = (
            ("cycle triangle", "kc is always 0") if index.kf_max else ("triangle", "every level is (0, 0)")
        )
        hint = "" if index.symmetric else undirected_hint(graph)
        warn(f"The graph {graph.name!r} has no {lack}, so {result}.{hint}")
