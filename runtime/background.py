"""Run functions on other threads, once or at intervals."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

Result = TypeVar("Result")


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """Start the work on a daemon thread, which sees the caller's context variables."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
    return outcome


def result_of(outcome: Future[Result]) -> Result:
    """Wait for another thread's result, in a way that Ctrl-C ends.

    Importing Polars installs a signal handler under which the system resumes a wait that has no timeout.
    """
    while not wait([outcome], timeout=60).done:
        pass
    return outcome.result()


@contextmanager
def repeating(chore: Callable[[], object], seconds: float) -> Iterator[None]:
    """Do the chore on another thread every so many seconds, until the context ends."""
    done = threading.Event()

    def repeat() -> None:
        while not done.wait(seconds):
            chore()

    threading.Thread(target=repeat, daemon=True).start()
    try:
        yield
    finally:
        done.set()
