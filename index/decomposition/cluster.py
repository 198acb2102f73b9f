"""Cycle levels on a Dask cluster, with the same kernels. Workers get vertex numbers and nothing else.

One task finds each arc's highest kc and what each level will cost, while another peels level 0. The other
levels then go out in spans of about equal cost, a few at a time, and come back in order.
"""

import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib import metadata
from operator import getitem
from typing import Any

import numpy as np

from condtruss.index.arcs import Arcs
from condtruss.index.decomposition.budget import plan
from condtruss.index.decomposition.cycle_levels import LevelChange, peel_levels
from condtruss.index.decomposition.cycles import highest_kc
from condtruss.runtime.arrays import Int16s, Int32s
from condtruss.runtime.errors import InputError, ServerError, import_extra
from condtruss.runtime.kernel_cache import source_digest
from condtruss.runtime.memory import available_bytes
from condtruss.runtime.threads import Threads

CONNECT_SECONDS = 10
SECONDS_WITHOUT_WORKERS = 60
_SENDS = 3
SPANS_PER_THREAD = 4
_SHARE_OF_WORKER_LIMIT = 0.75  # Dask pauses a worker at 0.8


def _dask() -> Any:
    return import_extra("distributed", extra="dask", purpose="A scheduler")


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Client for the address, or the given Client, which stays open."""
    dask = _dask()
    if isinstance(scheduler, dask.Client):
        yield scheduler
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(
            f"scheduler must be a Dask Client or an address like tcp://host:8786, not {scheduler!r}."
        )
    try:
        client = dask.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError as error:
        raise ServerError(
            f"No Dask scheduler answers at {scheduler}. Check that it is running there."
        ) from error
    except (ValueError, TypeError) as error:
        raise InputError(f"{scheduler!r} is not a Dask address; one looks like tcp://host:8786.") from error
    with client:
        yield client


def spread_levels(client: Any, arcs: Arcs, memory: int | None) -> Iterator[LevelChange]:
    """The levels of a graph with at least one arc, as `peel_levels` gives them."""
    first = 0
    try:
        for _ in range(_SENDS):
            # Dask reruns a dead worker's tasks, and cancels them only if the graph's last copy went with it.
            with suppress(CancelledError):
                for levels in _spans_from(first, client, arcs, memory):
                    first = levels[-1].kc
                    yield from levels
                return
    except _dask().KilledWorker as error:
        raise ServerError(
            "Dask workers died repeatedly on one level, most likely for want of memory. "
            "Give them more, or set a lower memory= (--memory on the command line)."
        ) from error
    except OSError as error:
        raise ServerError(f"The connection to the Dask cluster failed: {error}") from error
    raise ServerError(
        "The Dask cluster kept losing the graph or cancelling its tasks. See the scheduler's log."
    )


def _spans_from(first: int, client: Any, arcs: Arcs, memory: int | None) -> Iterator[list[LevelChange]]:
    thread_count = _await_workers(client)
    _check_releases(client)
    ends = client.scatter([arcs.sources, arcs.targets], broadcast=True, hash=False)
    common = (release(), memory, int(arcs.vertex_count), *ends)
    climb = client.submit(_climb, *common, pure=False, priority=1)
    highest, costs = (client.submit(getitem, climb, part, priority=1) for part in range(2))
    running = deque([client.submit(_peel_span, *common, None, 0, 0, pure=False)] if first == 0 else [])
    for low, high in balanced_spans(_result(client, costs), max(first, 1), SPANS_PER_THREAD * thread_count):
        running.append(client.submit(_peel_span, *common, highest, low, high, pure=False, priority=-low))
        if len(running) > 2 * thread_count:
            yield _result(client, running.popleft())
    while running:
        yield _result(client, running.popleft())


def balanced_spans(costs: list[int], first: int, count: int) -> list[tuple[int, int]]:
    """The levels from `first` on as about `count` spans (low, high). A costly level has one to itself."""
    share, spent, spans = sum(costs[first:]) / count, 0, []
    for kc in range(first, len(costs)):
        spent += costs[kc]
        if spent >= share or kc == len(costs) - 1:
            spans.append((first, kc))
            first, spent = kc + 1, 0
    return spans


def _await_workers(client: Any) -> int:
    """The number of worker threads, once there is any."""
    deadline = time.monotonic() + SECONDS_WITHOUT_WORKERS
    while client.status == "running":
        if thread_count := sum(client.nthreads().values()):
            return int(thread_count)
        if time.monotonic() > deadline:
            raise ServerError("The Dask scheduler has no workers. Start some with `dask worker ADDRESS`.")
        time.sleep(0.2)
    raise ServerError("The connection to the Dask scheduler is closed. Check that it is still running.")


def _result(client: Any, future: Any) -> Any:
    while True:
        with suppress(TimeoutError):
            return future.result(timeout=5)
        _await_workers(client)


def release() -> str:
    """The package's version with a digest of the kernels, which tells two checkouts of one version apart."""
    return f"condtruss {metadata.version('condtruss')} (kernels {source_digest(__name__)})"


def _check_releases(client: Any) -> None:
    def installed() -> str:  # nested, so that Dask sends its code to where the package may be missing
        try:
            from condtruss.index.decomposition import cluster

            return cluster.release()
        except (ImportError, AttributeError) as error:
            return f"no usable condtruss ({error})"

    _require_release("The Dask scheduler", client.run_on_scheduler(installed), release())
    for address, found in client.run(installed, on_error="ignore").items():
        _require_release(f"The Dask worker at {address}", found, release())


def _require_release(who: str, found: str, wanted: str) -> None:
    if found != wanted:
        raise ServerError(f"{who} has {found}, but the caller has {wanted}. Install the same on both.")


def _list_bytes(wanted: str, memory: int | None, arcs: Arcs) -> int:
    """Check this worker's release, as it may have joined late, and return a task's room for lists."""
    worker = _dask().get_worker()
    _require_release(f"The Dask worker at {worker.address}", release(), wanted)
    if memory is None and (limit := worker.memory_manager.memory_limit):
        memory = max(1, int(_SHARE_OF_WORKER_LIMIT * min(limit, available_bytes())))
    return plan(len(arcs.sources), arcs.vertex_count, memory, 1).list_bytes // int(worker.state.nthreads)


def _climb(
    wanted: str, memory: int | None, vertex_count: int, sources: Int32s, targets: Int32s
) -> tuple[Int16s, list[int]]:
    arcs = Arcs(vertex_count, sources, targets)
    return highest_kc(arcs, _list_bytes(wanted, memory, arcs))


def _peel_span(
    wanted: str,
    memory: int | None,
    vertex_count: int,
    sources: Int32s,
    targets: Int32s,
    highest: Int16s | None,
    low: int,
    high: int,
) -> list[LevelChange]:
    places = np.arange(len(sources), dtype=np.int32)
    if highest is not None:
        places = places[highest >= low]
    arcs = Arcs(vertex_count, sources[places], targets[places])
    return [
        level._replace(gone=places[level.gone], arcs=places[level.arcs], kf=level.kf.copy())
        for level in peel_levels(arcs, Threads(1), _list_bytes(wanted, memory, arcs), low, high)
    ]
