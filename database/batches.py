"""Writes in transactions of a bounded size, which shrink when the server runs out of transaction memory."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple

import neo4j

from condtruss.database.writer import Writer
from condtruss.runtime.errors import TooLargeError
from condtruss.runtime.terminal import progress

BATCH_ROWS = 10_000
_THREADS = 2  # one transaction runs while another commits


class Rows(NamedTuple):
    """A statement to run on rows 0 to length - 1, given its parameters for any slice of them."""

    statement: str
    length: int
    parameters: Callable[[slice], dict[str, Any]]
    description: str
    cost: int = 1  # what one row weighs against a plain relationship


def write_rows(writer: Writer, *steps: Rows, **journal: Any) -> None:
    """Write the steps in order, and note the entries in the journal no later than the first row.

    Steps that fit one batch share a transaction, since a commit costs more than a few rows do.
    """
    needed = [rows for rows in steps if rows.length]

    def write_together(transaction: neo4j.Transaction) -> None:
        for rows in needed:
            transaction.run(rows.statement, rows.parameters(slice(0, rows.length))).consume()

    if 0 < sum(rows.length * rows.cost for rows in needed) <= BATCH_ROWS:
        with suppress(TooLargeError):
            return writer.commit(write_together, **journal)
    if journal:
        writer.record(**journal)
    for rows in needed:
        _write_in_batches(writer, rows)
    return None


def _write_in_batches(writer: Writer, rows: Rows) -> None:
    statement, count, parameters, description, cost = rows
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
