"""Community search on large directed graphs, inside Neo4j.

`connect` opens a `Database`, whose `load` and `attach` give a `Graph`, whose queries give an `Answer`.
`read_edges` and `skylines` need no database.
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
    from condtruss.status import Status

    __version__: str

__all__ = [
    "Answer",
    "BusyError",
    "CondTrussError",
    "Database",
    "Graph",
    "InputError",
    "NotFoundError",
    "Report",
    "ServerError",
    "StaleIndexWarning",
    "Status",
    "__version__",
    "connect",
    "read_edges",
    "skylines",
]

# Imported on first use, so that `--help` waits for neither pandas nor Numba.
_HOMES = {
    "Answer": "condtruss.answer",
    "Database": "condtruss.graphs",
    "Graph": "condtruss.graph",
    "Report": "condtruss.index.lifecycle.report",
    "StaleIndexWarning": "condtruss.graph",
    "Status": "condtruss.status",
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
