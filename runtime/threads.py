"""Tasks on a fixed number of threads, the caller's among them. Kernels release the GIL, so they overlap."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from numbers import Integral
from typing import Any, Generic, Self, TypeVar

from condtruss.runtime.cgroups import cpu_quotas
from condtruss.runtime.errors import InputError
from condtruss.runtime.whole_numbers import whole_number

Result = TypeVar("Result")

_TASKS_QUEUED = 2  # keeps the others busy while the caller works, at the price of those tasks' memory
_LEAST_CHUNK = 2**17  # items of a simple loop, which then outweigh handing them to another thread


def thread_count(threads: int | None) -> int:
    """Return the number asked for, or else one for each usable core, within a container's CPU quota."""
    if threads is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return min([cores, *cpu_quotas()])
    count = whole_number(threads)
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"threads must be a whole number from 1 up, or None for all cores, not {threads!r}.")
    return int(count)


class _Task(Generic[Result]):
    """A function that runs once, on the first thread that attempts it, and is then freed."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self._work = work
        self.claim = threading.Lock()
        self.outcome: Future[Result] = Future()

    def attempt(self) -> None:
        if self.claim.acquire(blocking=False):
            try:
                self.outcome.set_result(self._work())
            except Exception as error:
                self.outcome.set_exception(error)
            finally:
                del self._work


class Threads:
    """A thread pool in which the caller works too. Leaving it, as on Ctrl-C, drops the tasks not begun."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._others = ThreadPoolExecutor(count - 1, "condtruss") if count > 1 else None
        self._unfinished: set[Future[Any]] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._others:
            self._others.shutdown(cancel_futures=True)

    def shares(self, work: int, least: int) -> int:
        """Count the threads that should share this work: this one and idle ones, with `least` for each."""
        return max(1, min(self.count - len(self._unfinished), work // least))

    def chunks(self, length: int, least: int = 0) -> list[slice]:
        """Split a simple loop over `length` items into one chunk for each thread that should share it."""
        count = self.shares(length, max(least, _LEAST_CHUNK))
        return [slice(*ends) for ends in pairwise(length * share // count for share in range(count + 1))]

    def run(self, works: Iterable[Callable[[], Result]]) -> list[Result]:
        """Run the functions side by side, and return their results in order."""
        if len(works := list(works)) == 1:
            return [works[0]()]
        return list(self._finish(deque(map(self._offer, works))))

    def stream(self, works: Iterable[Callable[[], Result]]) -> Iterator[Result]:
        """Yield the functions' results in order, taking new functions only as fast as they get done."""
        tasks: deque[_Task[Result]] = deque()
        for task in map(self._offer, works):
            tasks.append(task)
            unclaimed = [task for task in tasks if not task.claim.locked()]
            if len(unclaimed) > (_TASKS_QUEUED if self._others else 0):
                unclaimed[0].attempt()
            while tasks and tasks[0].outcome.done():
                yield tasks.popleft().outcome.result()
        yield from self._finish(tasks)

    def _offer(self, work: Callable[[], Result]) -> _Task[Result]:
        task = _Task(work)
        if self._others:
            self._unfinished.add(task.outcome)
            task.outcome.add_done_callback(self._unfinished.discard)
            self._others.submit(task.attempt)
        return task

    @staticmethod
    def _finish(tasks: deque[_Task[Result]]) -> Iterator[Result]:
        while tasks:
            for task in tasks:
                if tasks[0].outcome.done():
                    break
                task.attempt()
            yield tasks.popleft().outcome.result()
