"""Community search on large directed graphs, inside Neo4j.

`connect` opens a `Database`, whose `load` and `attach` give a `Graph`, whose queries give an `Answer`.
`build` gives a `MemoryGraph`, which answers the same queries with no database.
`read_edges` and `skylines` need none either.
"""

import importlib
from typing import TYPE_CHECKING, Any

from condtruss.runtime.errors import BusyError, CondTrussError, InputError, NotFoundError, ServerError

if TYPE_CHECKING:
    from condtruss.answer import Answer
    from condtruss.graph import Graph, StaleIndexWarning
    from condtruss.graphs import Database, connect
    from condtruss.index.decomposition.frames import skylines
    from condtruss.index.lifecycle.report import Report
    from condtruss.loader.reading import read_edges
    from condtruss.memory_graph import MemoryGraph, build
    from condtruss.status import Status

    __version__: str

__all__ = [
    "Answer",
    "BusyError",
    "CondTrussError",
    "Database",
    "Graph",
    "InputError",
    "MemoryGraph",
    "NotFoundError",
    "Report",
    "ServerError",
    "StaleIndexWarning",
    "Status",
    "__version__",
    "build",
    "connect",
    "read_edges",
    "skylines",
]

# Imported on first use, so that `--help` waits for neither pandas nor Numba.
_HOMES = {
    "Answer": "condtruss.answer",
    "Database": "condtruss.graphs",
    "Graph": "condtruss.graph",
    "MemoryGraph": "condtruss.memory_graph",
    "Report": "condtruss.index.lifecycle.report",
    "StaleIndexWarning": "condtruss.graph",
    "Status": "condtruss.status",
    "build": "condtruss.memory_graph",
    "connect": "condtruss.graphs",
    "read_edges": "condtruss.loader.reading",
    "skylines": "condtruss.index.decomposition.frames",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("condtruss")
    if name not in _HOMES:
        raise AttributeError(f"module 'condtruss' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
