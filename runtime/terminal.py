"""Print notes, warnings and progress bars on standard error, with control characters escaped."""

import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import takewhile
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_BEFORE_BAR = 0.5
_drawing = threading.Lock()


def printable(text: object) -> str:
    """Return the text with control characters escaped, so that a terminal cannot act on them."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in str(text))


def note(text: str) -> None:
    """Print one line for the user on standard error, apart from the results."""
    print(printable(text), file=sys.stderr)


def warn(text: str, category: type[Warning] = UserWarning) -> None:
    """Issue a Python warning that points at the user's own line. The command line prints it as a note."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe()))
    depth = 1 + len(list(takewhile(lambda module: module.startswith("condtruss."), modules)))
    warnings.warn(printable(text), category, stacklevel=depth)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """Write a number with its noun, as in '1 arc' and '1,200 arcs'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


@contextmanager
def progress(description: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances a bar. The bar shows on a terminal only, and only for slow work."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda steps: None
        return

    with _drawing:
        bars = _bars()
        task = bars.add_task(printable(description), total=total, visible=False)

    def show() -> None:
        with _drawing:
            bars.update(task, visible=True)
            bars.start()

    timer = threading.Timer(_SECONDS_BEFORE_BAR, show)
    timer.daemon = True
    timer.start()
    try:
        yield lambda steps: bars.advance(task, steps)
    finally:
        timer.cancel()
        timer.join()
        with _drawing, suppress(OSError):  # a closed terminal must not fail the job
            bars.remove_task(task)
            if not any(other.visible for other in bars.tasks):
                bars.stop()
            if not bars.tasks:
                _bars.cache_clear()


@cache
def _bars() -> "Progress":
    """Return the one display for all work that is under way, on any thread."""
    from rich import progress as bars
    from rich.console import Console

    return bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
