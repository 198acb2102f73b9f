"""How long the skylines would take if every task had a core, from the processor times of the tasks."""

import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from benchmarks.harness import Bench, table
from benchmarks.reference.arrays import agree, load_arcs, saved_arcs
from condtruss.index.decomposition.decompose import decompose_whole
from condtruss.runtime.threads import Threads

MANY_CORES = 16
_HANDOVER_SECONDS = 50e-6  # of one task, which Python's lock keeps from overlapping with the next
_LIST_BYTES = 2**40
_RUNS = 3


def run(bench: Bench) -> None:
    rows = [{"graph": name} | measure(saved_arcs(bench, name)) for name in ("Twitter", "synthetic")]
    table(f"Critical path, shared for {MANY_CORES} threads: processor seconds, best of {_RUNS}", rows)


def measure(file: Path) -> dict:
    arcs, runs = load_arcs(file), []
    for _ in range(_RUNS):
        paths = []
        for threads in (Threads(1), _LevelsOnly(), CoreForEachTask()):
            start = time.thread_time()
            skylines = decompose_whole(arcs, threads, _LIST_BYTES)
            paths.append(time.thread_time() - start - getattr(threads, "saved", 0))
            agree(file, skylines)
        runs.append(paths)
    alone, unshared, path = map(min, zip(*runs, strict=True))
    return {
        "one thread": alone,
        "path without sharing": unshared,
        "critical path": path,
        "gain from sharing": unshared / path,
        "one thread / path": alone / path,
    }


class CoreForEachTask(Threads):
    """Runs tasks one by one. `saved` is the time that they would have spared by running side by side."""

    def __init__(self) -> None:
        super().__init__(1)
        self.count, self.saved = MANY_CORES, 0.0

    def run(self, works: Iterable[Callable]) -> list:
        works, start = list(works), self._now()
        done = [self._from(start + place * _HANDOVER_SECONDS, work) for place, work in enumerate(works)]
        self._set_clock(max((end for _, end in done), default=start))
        return [result for result, _ in done]

    def stream(self, works: Iterable[Callable]) -> Iterator:
        """Later tasks run first, so that none gains from what an earlier one might not yet have found."""
        offered, produced = [(self._now() + _HANDOVER_SECONDS, work) for work in works], self._now()
        done = [self._from(*offered.pop()) for _ in range(len(offered))]
        self._set_clock(produced)
        while done:
            result, end = done.pop()
            self._set_clock(max(self._now(), end))
            yield result

    def _from(self, start: float, work: Callable) -> tuple[object, float]:
        self._set_clock(start)
        return work(), self._now()

    def _now(self) -> float:
        return time.thread_time() - self.saved

    def _set_clock(self, now: float) -> None:
        self.saved = time.thread_time() - now


class _LevelsOnly(CoreForEachTask):
    """Runs the values of kc side by side, but shares no sort, copy or set of components with idle threads."""

    def shares(self, work: int, least: int) -> int:
        return 1
