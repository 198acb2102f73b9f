"""Large writes as many transactions, which shrink when the server runs out of transaction memory."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from condtruss.database.errors import TooLargeError
from condtruss.database.terminal import progress
from condtruss.database.writer import Writer

BATCH_ROWS = 10_000
_THREADS = 2  # one transaction runs while another commits


def write_rows(
    writer: Writer,
    statement: str,
    count: int,
    parameters: Callable[[slice], Mapping[str, Any]],
    *,
    description: str,
    cost: int = 1,
) -> None:
    """Run the statement on rows 0 to count - 1, a slice at a time. One row weighs `cost` plain ones."""
    size = max(1, BATCH_ROWS // cost)
    out_of_memory = threading.Event()

    def write(start: int, stop: int) -> None:
        writer.run(statement, **parameters(slice(start, stop)))
        advance(stop - start)

    def write_if_roomy(start: int) -> bool:
        try:
            if not out_of_memory.is_set():
                write(start, min(start + size, count))
                return True
        except TooLargeError:
            out_of_memory.set()
        return False

    with progress(description, count) as advance:
        pool, starts = ThreadPoolExecutor(_THREADS), range(0, count, size)
        try:
            written = list(pool.map(write_if_roomy, starts))
        finally:
            pool.shutdown(cancel_futures=True)
        # The rest go one at a time: beside another batch, even a single row may not fit.
        limit = size
        for start in (start for start, done in zip(starts, written, strict=True) if not done):
            end = min(start + size, count)
            while start < end:
                try:
                    write(start, stop := min(start + limit, end))
                    start = stop
                except TooLargeError:
                    if (limit := min(limit, end - start) // 2) == 0:
                        raise


def drain(writer: Writer, *statements: str, description: str, **parameters: Any) -> None:
    """Run the statements in turn until none does anything. Each takes $limit and returns a count."""
    limit = BATCH_ROWS
    with progress(description):
        while True:
            try:
                if not sum(
                    writer.run(statement, limit=limit, **parameters)[0][0] for statement in statements
                ):
                    return
            except TooLargeError:
                if limit == 1:
                    raise
                limit //= 2
