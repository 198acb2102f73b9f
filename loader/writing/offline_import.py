"""A large graph into an empty local server by Neo4j's offline importer, which outruns any transaction."""

import dataclasses
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from condtruss.database.connection import Connection
from condtruss.database.local.server import LocalServer
from condtruss.database.raw.catalog import RawGraph
from condtruss.database.schema import FIRST_FORMAT, OWN_PREFIX
from condtruss.database.statements import statements_of
from condtruss.loader.edges.edge_list import EdgeList
from condtruss.loader.writing.staging import end_positions
from condtruss.runtime.errors import BusyError
from condtruss.runtime.terminal import note

_CYPHER = statements_of(__name__)
LEAST_EDGES = 2_500_000  # below this, restarting the server costs more than the importer saves
_TYPES = {"i": "long", "f": "double", "b": "boolean"}
# Anything else could be read as the importer's own syntax, and goes by Bolt instead.
_PLAIN_NAME = r"[A-Za-z_][\w-]*"
_PLAIN_TEXT = r'[^\s"\\\x00-\x1f](?:[^"\\\x00-\x1f]*[^\s"\\\x00-\x1f])?'


def try_import(connection: Connection, server: LocalServer, name: str, edge_list: EdgeList) -> bool:
    """Import the graph if this way suits it. False means that nothing has changed."""

    def is_empty() -> bool:
        return not any(connection.read(_CYPHER[q], prefix=OWN_PREFIX)[0]["count"] for q in _CYPHER)

    vertices, edges = edge_list.vertices, edge_list.edges
    if len(edges) < LEAST_EDGES or not is_empty():
        return False
    edge_properties = edges.drop(columns=["source", "target"])
    names = pd.Series([name, *vertices.columns, *edge_properties.columns])
    if not (names.str.fullmatch(_PLAIN_NAME).all() and _is_plain(vertices) and _is_plain(edge_properties)):
        return False

    note("Using the offline importer, for which the local server restarts.")
    ends = dict(zip((":START_ID", ":END_ID"), end_positions(edge_list), strict=True))
    with tempfile.TemporaryDirectory(dir=server.home, prefix="csv-") as folder:
        nodes, relationships = Path(folder, "nodes.csv"), Path(folder, "relationships.csv")
        _write(nodes, _typed(vertices).assign(**{":ID": np.arange(len(vertices))}))
        _write(relationships, _typed(edge_properties).assign(**ends))
        try:
            server.import_offline(
                nodes={name: nodes, **_bookkeeping(Path(folder), name, len(vertices))},
                relationships={"LINKS_TO": relationships},
                still_empty=is_empty,
                options=["--id-type=actual"],
            )
        except BusyError:
            return False
    connection.note_new_store()
    return True


def _is_plain(frame: pd.DataFrame) -> bool:
    def is_plain(column: "pd.Series[Any]") -> bool:
        if column.dtype.kind == "f":
            return not np.isinf(column).any()
        if column.dtype.kind in _TYPES:
            return True
        return column.dtype.kind == "O" and bool(column.dropna().str.fullmatch(_PLAIN_TEXT).all())

    return all(is_plain(frame[name]) for name in frame.columns)


def _typed(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.rename(columns=lambda name: f"{name}:{_TYPES.get(frame[name].dtype.kind, 'string')}")


def _write(path: Path, frame: pd.DataFrame) -> None:
    # The importer takes only "true" in lower case for true.
    words = {
        name: frame[name].map({True: "true", False: "false"})
        for name in frame.columns
        if name.endswith(":boolean")
    }
    frame.assign(**words).to_csv(path, index=False, lineterminator="\n")


def _bookkeeping(folder: Path, name: str, first_id: int) -> dict[str, Path]:
    """The graph's catalog entry, and a journal that has the next writer add the constraint on its ids."""
    graph = dataclasses.replace(RawGraph.loaded(name), loads=1).properties()
    nodes = {
        "TrussGraph": {key: value for key, value in graph.items() if key != "types" and value is not None},
        "TrussWriter": {"graph": name, "format": FIRST_FORMAT, "load": "sweeping"},
    }
    files = {label: folder / f"{label}.csv" for label in nodes}
    for number, (label, properties) in enumerate(nodes.items(), first_id):
        lists = {"types:string[]": "LINKS_TO"} if label == "TrussGraph" else {}
        _write(files[label], _typed(pd.DataFrame([properties])).assign(**lists, **{":ID": number}))
    return files
