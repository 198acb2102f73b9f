"""Lower partitions on this machine, a few at a time, while the others wait on disk."""

import sys
from collections.abc import Iterator
from functools import partial

from condtruss.index.partitioned.lowering import lower
from condtruss.index.partitioned.partition import Lowered, PartitionState
from condtruss.index.partitioned.rounds import Outcomes, Task
from condtruss.index.partitioned.spill_files import SpillFiles
from condtruss.runtime.errors import InputError
from condtruss.runtime.memory import size_text
from condtruss.runtime.threads import Threads

_LEAST_BYTES_PER_THREAD = 2**26  # smaller partitions add more work than another thread takes over


class LocalExecutor:
    """Lowers partitions within half of the budget. The other half is for the upper bounds."""

    def __init__(self, budget: int, threads: int, whole_bytes: int = sys.maxsize) -> None:
        self._budget, self._room, self._whole_bytes = budget, budget // 2, whole_bytes
        self.threads = max(1, min(threads, self._room // _LEAST_BYTES_PER_THREAD))

    def sizes(self, least_bytes: int) -> tuple[int, int]:
        if least_bytes > self._room:
            needed = min(2 * least_bytes, self._whole_bytes)  # a very dense graph is smaller as a whole
            raise InputError(
                f"The densest region of the graph needs about {size_text(needed)} of memory, but the "
                f"budget is {size_text(self._budget)}. Give a larger memory= (--memory on the command line)."
            )
        self.threads = min(self.threads, self._room // max(least_bytes, 1))
        return self._room // self.threads, self.threads

    def run(self, tasks: Iterator[Task], files: SpillFiles) -> Outcomes:
        with Threads(self.threads) as threads:
            yield from threads.stream(partial(_lower_from_files, files, *task) for task in tasks)


def _lower_from_files(
    files: SpillFiles, number: int, state: PartitionState | None, halo: Lowered
) -> tuple[int, Lowered]:
    """Lower a partition, which is read from disk unless `state` is given, and save its new bounds."""
    state = state or PartitionState(
        files.get("partition", number), files.get("bounds", number), is_lowered=True
    )
    state, fallen = lower(state, halo)
    files.put("bounds", number, state.bounds)
    return number, fallen
