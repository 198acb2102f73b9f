"""What is known of a graph and its index."""

from dataclasses import dataclass

from condtruss.database.connection import Connection
from condtruss.database.raw.lookup import raw_counts
from condtruss.index.lifecycle.report import index_counts
from condtruss.index.store.record import describe, is_stale, remember_stale


@dataclass(frozen=True)
class Status:
    """The index's figures are None until it is built. A graph without an index counts as stale."""

    name: str
    label: str
    types: tuple[str, ...]
    key: str
    attached: bool
    nodes: int
    relationships: int  # of the types, from nodes of the label
    staircases: str | None  # the property that holds them
    built: bool
    stale: bool
    verified: bool  # whether `stale` comes from reading the whole graph, not from its counts alone
    revision: int | None = None
    vertices: int | None = None
    arcs: int | None = None
    points: int | None = None
    supernodes: int | None = None
    superedges: int | None = None
    ecr: float | None = None
    kc_max: int | None = None
    kf_max: int | None = None


def status_of(connection: Connection, name: str, *, verify: bool) -> Status:
    graph, index = describe(connection, name)
    nodes, relationships, *_ = raw_counts(connection.read, graph)
    stale = index is None or is_stale(connection.read, graph, index)
    if verify and index and not stale:
        from condtruss.index.lifecycle.freshness import read_settled
        from condtruss.index.store.staircases import lacks_staircases

        reading = read_settled(connection, graph)
        matches = reading.settled and reading.fingerprint == index.fingerprint
        stale = not matches or lacks_staircases(connection, graph, index)
        if stale and (not matches or index.has_staircases):  # else a writer may still be at the staircases
            remember_stale(connection, index)
    return Status(
        graph.name,
        graph.label,
        graph.types,
        graph.key,
        graph.attached,
        nodes,
        relationships,
        graph.staircases,
        built=index is not None,
        stale=stale,
        verified=verify,
        **({"revision": index.revision, **index_counts(index)} if index else {}),
    )
