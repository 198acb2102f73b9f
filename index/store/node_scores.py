"""Store each vertex's scores as properties of its node, for Cypher and Bloom."""

import dataclasses
from functools import partial
from typing import Any, TypeAlias

from condtruss.database.batches import Rows, in_pages, write_rows
from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph, all_graphs, save_graph
from condtruss.database.raw.lookup import Key
from condtruss.database.raw.overlaps import marking_readers_of
from condtruss.database.statements import checked_name, statements_of
from condtruss.database.writer import Writer
from condtruss.index.store.scores import vertex_scores
from condtruss.index.store.summary_graph import Outline
from condtruss.runtime.errors import InputError

Scores: TypeAlias = dict[Key, tuple[Any, ...]]  # by key, a value or None for each of the graph's score names

BYTES_PER_VERTEX = 200
_CYPHER = statements_of(__name__)
_NODES_PER_PAGE = 200_000


def reserve_scores(
    writer: Writer, graph: RawGraph, prefix: str | None, level: tuple[int, int] | None
) -> RawGraph:
    """Record that the graph's nodes carry scores under this prefix. Refuse if its properties are in use."""
    prefix = checked_name(graph.scores or "truss_" if prefix is None else prefix, "prefix")
    if graph.scores not in (None, prefix):
        raise InputError(
            f"The scores of {graph.name!r} have the prefix {graph.scores!r}: "
            "drop the index to choose another."
        )
    wanted = dataclasses.replace(graph, scores=prefix, scores_level=level)
    if not graph.scores:
        others = (other for other in all_graphs(writer.connection) if {*other.labels} & {*graph.labels})
        taken = {name for other in others for name in other.score_names} & {*wanted.score_names}
        for values in _stored(writer.connection, wanted).values():
            taken |= {
                name for name, value in zip(wanted.score_names, values, strict=True) if value is not None
            }
        if taken:
            raise InputError(
                f"The property {min(taken)!r} is in use on the nodes of {graph.name!r}: "
                "write the scores under another `prefix`."
            )
    if wanted != graph:
        writer.commit(partial(save_graph, graph=wanted))
    return wanted


def write_scores(writer: Writer, graph: RawGraph, outline: Outline, stored: Scores | None = None) -> Scores:
    """Write the scores that differ from the `stored` ones, which are read if not given. Returns them all."""
    frame = vertex_scores(outline, graph.scores_level).astype(object)
    columns = [column.where(column.notna(), None).tolist() for _, column in frame.items()]
    keys, *values = columns if graph.scores_level else [*columns, [None] * len(frame)]
    scores = dict(zip(keys, zip(*values, strict=True), strict=True))
    _write(writer, graph, _stored(writer.connection, graph) if stored is None else stored, scores)
    return scores


def erase_scores(writer: Writer, graph: RawGraph) -> None:
    _write(writer, graph, _stored(writer.connection, graph), {})
    writer.commit(partial(save_graph, graph=dataclasses.replace(graph, scores=None, scores_level=None)))


def _stored(connection: Connection, graph: RawGraph) -> dict[Any, tuple[Any, ...]]:
    """Read the scores of the nodes that have any. A node without a usable key goes by its id, in a tuple."""
    statement, found = graph.fill(_CYPHER["stored"]), {}

    def page(first: int, count: int) -> int:
        [(nodes, rows)] = connection.read(statement, first=first, count=count, names=graph.score_names)
        for node_id, key, values in rows:
            found[key if type(key) in (int, str) else (node_id,)] = tuple(values)
        return int(nodes)

    in_pages(page, _NODES_PER_PAGE)
    return found


def _write(writer: Writer, graph: RawGraph, stored: dict[Any, tuple[Any, ...]], scores: Scores) -> None:
    names = graph.score_names
    differing = [key for key in stored | scores if stored.get(key) != scores.get(key)]
    nothing = [None] * len(names)
    keys = [key for key in differing if not isinstance(key, tuple)]
    keyless = [key[0] for key in differing if isinstance(key, tuple)]

    def by_key(rows: slice) -> dict[str, Any]:
        values = {str(key): scores.get(key, nothing) for key in keys[rows]}
        return {"keys": keys[rows], "scores": values, "names": names}

    def by_id(rows: slice) -> dict[str, Any]:
        return {"node_ids": keyless[rows], "nothing": dict.fromkeys(names)}

    if differing:
        with marking_readers_of(writer, graph, names):
            write_rows(
                writer,
                Rows(graph.fill(_CYPHER["write"]), len(keys), by_key, "Writing scores"),
                Rows(graph.fill(_CYPHER["erase"]), len(keyless), by_id, "Erasing scores"),
            )
