"""Split work into transactions of a bounded size, which shrink when the server runs out of memory or time."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from typing import Any, NamedTuple, TypeVar

import neo4j

from condtruss.database.writer import Writer
from condtruss.runtime.background import result_of
from condtruss.runtime.errors import TooLargeError
from condtruss.runtime.terminal import progress

Item = TypeVar("Item")

BATCH_ROWS = 10_000
WHOLE_ROWS = 1_000_000  # the most that a change tries in one transaction, which others' memory must bear
_THREADS = 2  # one transaction runs while another commits
_STEPS_BEFORE_GROWING = 8


class Rows(NamedTuple):
    """A statement to run on rows 0 to length - 1, given its parameters for any slice of them."""

    statement: str
    length: int
    parameters: Callable[[slice], dict[str, Any]]
    description: str
    cost: int = 1  # what one row weighs against a plain relationship

    @property
    def batches(self) -> list[range]:
        size = max(1, BATCH_ROWS // self.cost)
        return [range(start, min(start + size, self.length)) for start in range(0, self.length, size)]

    def parameters_of(self, batch: range) -> dict[str, Any]:
        return self.parameters(slice(batch.start, batch.stop))


def in_steps(step: Callable[[int], object], most: int) -> None:
    """Call `step` with a size until it returns something false.

    The size starts at `most`, halves when a step is too large, and grows again once the hard part is past.
    """
    size, successes = max(most, 1), 0
    while True:
        try:
            if not step(size):
                return
        except TooLargeError:
            if size == 1:
                raise
            size, successes = size // 2, 0
        else:
            if (successes := successes + 1) % _STEPS_BEFORE_GROWING == 0:
                size = min(2 * size, max(most, 1))


def in_pages(page: Callable[[int, int], int], most: int) -> None:
    """Go through a scan. `page` takes its first row and a count, and returns how many rows it found."""
    first = 0

    def step(count: int) -> bool:
        nonlocal first
        first += (found := page(first, count))
        return found == count

    in_steps(step, most)


def in_slices(items: Sequence[Item], work: Callable[[Sequence[Item]], object], most: int) -> None:
    """Do the work on all the items in order, at most so many at a time."""

    def page(first: int, count: int) -> int:
        if some := items[first : first + count]:
            work(some)
        return len(some)

    in_pages(page, most)


def run_rows(transaction: neo4j.Transaction, *steps: Rows) -> None:
    """Run the steps in order, all in the one transaction."""
    for rows in steps:
        with progress(rows.description, rows.length) as advance:
            for batch in rows.batches:
                transaction.run(rows.statement, rows.parameters_of(batch)).consume()
                advance(len(batch))


def write_rows(writer: Writer, *steps: Rows, threads: int = _THREADS, **journal: Any) -> None:
    """Write the steps in order, and note the entries in the journal no later than the first row.

    Steps that fit one batch share a transaction, since a commit costs more than a few rows do.
    """
    needed = [rows for rows in steps if rows.length]
    if 0 < sum(rows.length * rows.cost for rows in needed) <= BATCH_ROWS:
        with suppress(TooLargeError):
            return writer.commit(lambda transaction: run_rows(transaction, *needed), **journal)
    if journal:
        writer.record(**journal)
    for rows in needed:
        _write_in_batches(writer, rows, threads)
    return None


def _write_in_batches(writer: Writer, rows: Rows, threads: int) -> None:
    """Write batches side by side until one is too large, and then the rest in smaller steps."""
    too_large = threading.Event()

    def write(batch: range) -> None:
        writer.run(rows.statement, **rows.parameters_of(batch))
        advance(len(batch))

    def try_to_write(batch: range) -> bool:
        try:
            if not too_large.is_set():
                write(batch)
                return True
        except TooLargeError:
            too_large.set()
        return False

    def write_some_of_the_rest(size: int) -> bool:
        write(left[0][:size])
        if rest := left.popleft()[size:]:
            left.appendleft(rest)
        return bool(left)

    with progress(rows.description, rows.length) as advance:
        batches = rows.batches
        with ThreadPoolExecutor(threads) as pool, writer.connection.cancelling():
            try:
                outcomes = [pool.submit(copy_context().run, try_to_write, batch) for batch in batches]
                written = [result_of(outcome) for outcome in outcomes]
            finally:
                pool.shutdown(wait=False, cancel_futures=True)
        # The rest go one at a time: beside another batch, even a single row may not fit.
        if left := deque(batch for batch, done in zip(batches, written, strict=True) if not done):
            in_steps(write_some_of_the_rest, len(left[0]))


def drain(writer: Writer, *statements: str, description: str, **parameters: Any) -> None:
    """Run the statements in turn until none does anything. Each takes $limit and returns a count."""

    def step(limit: int) -> int:
        return sum(writer.run(statement, limit=limit, **parameters)[0][0] for statement in statements)

    with progress(description):
        in_steps(step, BATCH_ROWS)
