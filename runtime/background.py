"""Small chores that go on beside the caller's work."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import TypeVar

Result = TypeVar("Result")


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """Start the work on a thread of its own, which does not keep the process from ending."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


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
