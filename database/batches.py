"""Large writes as many transactions, which shrink when the server runs out of transaction memory."""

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
    size = first_size = max(1, BATCH_ROWS // cost)

    def write(start: int) -> None:
        nonlocal size
        end = min(start + first_size, count)
        while start < end:
            stop = min(start + size, end)
            try:
                writer.run(statement, **parameters(slice(start, stop)))
            except TooLargeError:
                if stop - start == 1:
                    raise
                size = (stop - start) // 2
                continue
            advance(stop - start)
            start = stop

    with progress(description, count) as advance:
        pool = ThreadPoolExecutor(_THREADS)
        try:
            list(pool.map(write, range(0, count, first_size)))
        finally:
            pool.shutdown(cancel_futures=True)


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
