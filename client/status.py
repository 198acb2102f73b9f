"""What is known of a graph and its index."""

from dataclasses import dataclass

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.raw.lookup import raw_counts
from condtruss.index.lifecycle.report import index_counts
from condtruss.index.store.metadata import IndexRecord, describe, is_stale, remember_stale

_PATTERN_CAVEAT = (
    "Counts cannot see a changed property or a moving time window. "
    "status(verify=True) (--verify), refresh and `worker --watch` can."
)


@dataclass(frozen=True)
class Status:
    """What defines a graph, its counts, and its index's figures, which are None until it is built.

    Attributes:
        name, label, types, key, pattern, undirected, missing_keys: As it was attached. With several labels,
            `label` is a list, and so is `key` if theirs differ.
        attached: False for a graph that condtruss loaded.
        nodes, relationships: How many have the label, and how many of the types start at those. For a
            pattern, how many relationships have the types that it names.
        staircases, scores: The property that holds the staircases, and the prefix of the scores, if written.
        built: Whether it has an index.
        stale: Whether the index is missing, or known to be behind the graph.
        verified: Whether `stale` comes from reading the whole graph, and not from its counts alone.
        caveat: What `stale` may have missed, for a pattern that was not verified.
        revision: A number that grows with each build and update.
        vertices, arcs, points, supernodes, superedges, ecr, kc_max, kf_max: As in a `Report`.
        nodes_skipped, relationships_skipped: Likewise.
    """

    name: str
    label: str | list[str]
    types: tuple[str, ...]
    key: str | list[str]
    attached: bool
    nodes: int
    relationships: int
    staircases: str | None
    built: bool
    stale: bool
    verified: bool
    revision: int | None = None
    vertices: int | None = None
    arcs: int | None = None
    points: int | None = None
    supernodes: int | None = None
    superedges: int | None = None
    ecr: float | None = None
    kc_max: int | None = None
    kf_max: int | None = None
    nodes_skipped: int | None = None
    relationships_skipped: int | None = None
    pattern: str | None = None
    undirected: bool = False
    missing_keys: str = "error"
    scores: str | None = None
    caveat: str | None = None


def status_of(connection: Connection, name: str, *, verify: bool) -> Status:
    """Read the status of a graph in Neo4j. With `verify`, compare all its arcs with the index's."""
    graph, index = describe(connection, name)
    nodes, relationships, *_ = raw_counts(connection.read, graph)
    stale = index is None or is_stale(connection.read, graph, index)
    if verify and index and not stale:
        from condtruss.index.lifecycle.staleness import read_settled
        from condtruss.index.store.staircases import lacks_staircases

        reading = read_settled(connection, graph)
        matches = reading.settled and reading.fingerprint == index.fingerprint
        stale = not matches or lacks_staircases(connection, graph, index)
        if stale and (not matches or index.has_staircases):  # else a writer may still be at the staircases
            remember_stale(connection, index)
        stale |= bool(graph.scores) and not index.has_scores
    return make_status(graph, index, nodes, relationships, stale=stale, verified=verify)


def make_status(
    graph: RawGraph, index: IndexRecord | None, nodes: int, relationships: int, *, stale: bool, verified: bool
) -> Status:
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
        verified=verified,
        pattern=graph.pattern.text if graph.pattern else None,
        undirected=graph.undirected,
        missing_keys="skip" if graph.skips_keyless else "error",
        scores=graph.scores,
        caveat=_PATTERN_CAVEAT if graph.pattern and not verified and not stale else None,
        **({"revision": index.revision, **index_counts(index)} if index else {}),
    )
