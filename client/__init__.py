"""Community search on large directed graphs, inside Neo4j."""

import importlib
from typing import TYPE_CHECKING, Any

from condtruss.runtime.errors import CondTrussError

if TYPE_CHECKING:
    from condtruss.answer import Answer
    from condtruss.graph import Graph, StaleIndexWarning
    from condtruss.graphs import Database, connect
    from condtruss.index.decomposition.frames import skylines
    from condtruss.loader.reading import read_edges

__all__ = [
    "Answer",
    "CondTrussError",
    "Database",
    "Graph",
    "StaleIndexWarning",
    "connect",
    "read_edges",
    "skylines",
]

# Imported on first use, so that `--help` waits for neither pandas nor Numba.
_HOMES = {
    "Answer": "condtruss.answer",
    "Database": "condtruss.graphs",
    "Graph": "condtruss.graph",
    "StaleIndexWarning": "condtruss.graph",
    "connect": "condtruss.graphs",
    "read_edges": "condtruss.loader.reading",
    "skylines": "condtruss.index.decomposition.frames",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'condtruss' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
