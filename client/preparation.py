"""What the first start of a local server sets going in the background, once after an install.

It compiles the kernels while Neo4j is fetched and started. Then, at the lowest priority, it rehearses a
graph's life on a server of its own, from which Java makes the cache for quick starts.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import psutil

from condtruss.database.local import java
from condtruss.database.local.configuration import HEAP, PAGE_CACHE
from condtruss.database.local.releases import DEFAULT_VERSION
from condtruss.database.local.server import LocalServer
from condtruss.database.local.start_cache import StartCache
from condtruss.runtime.memory import available_bytes

if TYPE_CHECKING:
    import pandas as pd

_LEAST_FREE_BYTES = 3 * 2**30
_GROUPS, _GROUP_SIZE, _EDGES = 100, 40, 40_000


def prepare_in_background(server: LocalServer) -> None:
    """Call this before starting the server. It does nothing if that runs, or if all is prepared."""
    is_python = Path(sys.executable or "").stem.startswith("python")  # and not a program that embeds it
    if os.environ.get("CONDTRUSS_PREPARE") == "off" or not is_python or (state := server.status()).running:
        return
    java.executable()
    if not StartCache(state.version).is_whole():
        command, nowhere = [sys.executable, "-P", "-m", __name__, state.version], subprocess.DEVNULL
        with suppress(OSError):
            child = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, **java.APART)
            threading.Thread(target=child.wait, daemon=True).start()  # so that it leaves no zombie


def prepare(version: str = DEFAULT_VERSION) -> None:
    _compile_kernels()
    _give_way()
    if available_bytes() >= _LEAST_FREE_BYTES and not (cache := StartCache(version)).is_whole():
        with cache.making():
            _rehearse(
                LocalServer(cache.rehearsal_home, version=version, config={HEAP: "1g", PAGE_CACHE: "64m"})
            )


def _compile_kernels() -> None:
    """Those of a build and then those of a community, in the order in which a first user needs them."""
    import numpy as np

    from condtruss.index.decomposition.decompose import decompose
    from condtruss.index.decomposition.frames import simple_arcs
    from condtruss.index.summary.tables import lay_out
    from condtruss.queries.search.adjacency import adjacency_of
    from condtruss.queries.search.global_local import search_global, search_local

    edges = _edges()
    arcs = simple_arcs(_GROUPS * _GROUP_SIZE, edges["source"].to_numpy(), edges["target"].to_numpy())
    layout, payloads = lay_out(arcs, decompose(arcs, threads=1))
    payloads.block_ends(layout.every_row()["blocks"])
    for search in (search_local, search_global):
        search(adjacency_of(arcs), np.zeros(1, np.int32), 0, 0)


def _give_way() -> None:
    psutil.Process().nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
    with suppress(OSError):  # Linux may weigh each session as a whole
        if sys.platform == "linux" and os.getsid(0) == os.getpid():
            Path("/proc/self/autogroup").write_text("19")


def _rehearse(server: LocalServer) -> None:
    from condtruss.database.connection import Connection
    from condtruss.graphs import Database

    try:
        with Database(Connection.open(server.start())) as db:
            graph = db.load(_edges(), "rehearsal", build=True)
            graph.build()
            graph.truss(0, 1, 1)
            graph.groups()
            # Often enough that Java notes what every statement runs through as worth compiling.
            for vertex in range(0, _GROUPS * _GROUP_SIZE, 5 * _GROUP_SIZE):
                graph.update(add=[(vertex, -1)], remove=[(vertex, vertex + 1)])
                graph.community(vertex + 2, 1, 1)
    finally:
        server.stop()


def _edges() -> "pd.DataFrame":
    """Groups of unequal density, so that the rehearsal takes the turns that a real graph does."""
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(0)
    groups = (_GROUPS * rng.random((_EDGES, 1)) ** 1.5).astype(np.int64)
    ends = _GROUP_SIZE * groups + rng.integers(_GROUP_SIZE + 1, size=(_EDGES, 2))
    return pd.DataFrame(ends % (_GROUPS * _GROUP_SIZE), columns=["source", "target"])


if __name__ == "__main__":
    prepare(*sys.argv[1:])
