"""Lower partitions on a Dask cluster. Workers get numbers of vertices and arcs, and nothing else.

A partition is scattered to one worker, and each of its tasks takes the result of the last one. So Dask runs
it where the partition is, and moves or spills partitions as it sees fit. It cannot compute scattered data
again: when a worker dies it cancels the tasks of that worker's partitions, and those are sent anew.
"""

import time
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib import import_module, metadata
from operator import getitem
from typing import Any

from condtruss.index.partitioned.lowering import lower
from condtruss.index.partitioned.partition import Lowered, PartitionState
from condtruss.index.partitioned.rounds import Outcomes, Task
from condtruss.index.partitioned.spill_files import SpillFiles
from condtruss.runtime.errors import InputError, ServerError, import_extra
from condtruss.runtime.kernel_cache import source_digest
from condtruss.runtime.memory import available_bytes, size_text

CONNECT_SECONDS = 10
SECONDS_WITHOUT_WORKERS = 60
PARTITIONS_PER_THREAD = 4
_TASKS_PER_THREAD = 2  # under way at once: one runs while the next one's data travels
_MOST_LOSSES = 3  # of one partition, in a row
_SHARE_OF_WORKER_LIMIT = 0.75  # Dask pauses a worker at 0.8


def _dask() -> Any:
    return import_extra("distributed", extra="dask", purpose="A scheduler")


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """Yield a Client for the address, or the given Client, which stays open."""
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


class DaskExecutor:
    """Lowers partitions within half of each worker's budget. The other half is for those that wait there."""

    def __init__(self, client: Any, memory: int | None) -> None:
        self._client, self._release = client, release()
        self._states: dict[int, Any] = {}  # by partition: the future of its PartitionState
        self._losses: Counter[int] = Counter()
        with _explained():
            _await_workers(client)
            _check_releases(client)
            budgets = client.run(_worker_budget, memory, on_error="ignore").values()
        if not budgets:
            raise ServerError("The Dask workers do not answer. See the scheduler's log.")
        self._budget, self._worker_threads = min(budgets, key=lambda worker: worker[0] / worker[1])

    def sizes(self, least_bytes: int) -> tuple[int, int]:
        shares = 2 * self._worker_threads
        if shares * least_bytes > self._budget:
            raise InputError(
                f"The densest region of the graph needs about {size_text(2 * least_bytes)} of memory for "
                f"each thread of a worker, but one has {size_text(self._budget // self._worker_threads)}. "
                "Give workers more memory or fewer threads, or a larger memory= (--memory on the command "
                "line)."
            )
        with _explained():
            return self._budget // shares, PARTITIONS_PER_THREAD * _await_workers(self._client)

    def run(self, tasks: Iterator[Task], files: SpillFiles) -> Outcomes:
        running: deque[tuple[int, Any]] = deque()
        with _explained():
            for task in tasks:
                most = _TASKS_PER_THREAD * _await_workers(self._client)
                running.append((task.number, self._submit(*task)))
                while len(running) >= most:
                    yield self._outcome(*running.popleft())
            while running:
                yield self._outcome(*running.popleft())

    def _submit(self, number: int, state: PartitionState | None, halo: Lowered) -> Any:
        """Start a task. Return the future of what falls, or None if the partition or its worker is gone."""
        client = self._client
        with suppress(CancelledError, OSError):
            last = client.scatter([state], hash=False)[0] if state else self._states[number]
            # The halo's changes are new data, so they must travel with the task whatever their size.
            with import_module("dask.config").set(
                {"distributed.admin.large-graph-warning-threshold": "1 TiB"}
            ):
                both = client.submit(_lower_on_worker, self._release, last, halo, pure=False)
            self._states[number], fallen = (client.submit(getitem, both, item, priority=1) for item in (0, 1))
            return fallen
        return None

    def _outcome(self, number: int, future: Any) -> tuple[int, Lowered | None]:
        """Wait for a task, and count it as a loss of the partition if its worker died."""
        with suppress(CancelledError, _dask().KilledWorker):
            if future is not None:
                fallen = _result(self._client, future)
                self._losses[number] = 0
                return number, fallen
        self._losses[number] += 1
        if self._losses[number] >= _MOST_LOSSES:
            raise ServerError(
                "Dask workers died repeatedly on one partition, most likely for want of memory. "
                "Give them more, or set a lower memory= (--memory on the command line)."
            )
        return number, None


@contextmanager
def _explained() -> Iterator[None]:
    """Turn a failure of the network into a ServerError."""
    try:
        yield
    except OSError as error:
        raise ServerError(f"The connection to the Dask cluster failed: {error}") from error


def _await_workers(client: Any) -> int:
    """Wait until the cluster has a worker, and return the number of worker threads."""
    deadline = time.monotonic() + SECONDS_WITHOUT_WORKERS
    while client.status == "running":
        if thread_count := sum(client.nthreads().values()):
            return int(thread_count)
        if time.monotonic() > deadline:
            raise ServerError("The Dask scheduler has no workers. Start some with `dask worker ADDRESS`.")
        time.sleep(0.2)
    raise ServerError("The connection to the Dask scheduler is closed. Check that it is still running.")


def _result(client: Any, future: Any) -> Any:
    """Wait for a future for as long as the cluster has workers."""
    while True:
        with suppress(TimeoutError):
            return future.result(timeout=5)
        _await_workers(client)


def release() -> str:
    """Return the package's version and a digest of the kernels, which tells two checkouts apart."""
    return f"condtruss {metadata.version('condtruss')} (kernels {source_digest(__name__)})"


def _check_releases(client: Any) -> None:
    """Refuse a scheduler or worker that has another version of the package."""

    def installed() -> str:  # nested, so that Dask sends its code to where the package may be missing
        try:
            return str(import_module("condtruss.index.decomposition.cluster").release())
        except (ImportError, AttributeError) as error:
            return f"no usable condtruss ({error})"

    _require_release("The Dask scheduler", client.run_on_scheduler(installed), release())
    for address, found in client.run(installed, on_error="ignore").items():
        _require_release(f"The Dask worker at {address}", found, release())


def _require_release(who: str, found: str, wanted: str) -> None:
    if found != wanted:
        raise ServerError(f"{who} has {found}, but the caller has {wanted}. Install the same on both.")


def _worker_budget(memory: int | None, dask_worker: Any) -> tuple[int, int]:
    """Return the budget and the number of threads of the worker on which this runs."""
    limit = min(dask_worker.memory_manager.memory_limit or available_bytes(), available_bytes())
    return memory or int(_SHARE_OF_WORKER_LIMIT * limit), int(dask_worker.state.nthreads)


def _lower_on_worker(wanted: str, state: PartitionState, halo: Lowered) -> tuple[PartitionState, Lowered]:
    """Check this worker's release, as it may have joined late, and lower the partition."""
    _require_release(f"The Dask worker at {_dask().get_worker().address}", release(), wanted)
    return lower(state, halo)
