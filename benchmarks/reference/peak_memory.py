"""Measure peaks of resident memory. Needs Linux."""

import multiprocessing
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any


def take_peak(pid: object = "self") -> int:
    """Return a process's highest resident bytes since the last call, and start again from its size now."""
    peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]
    Path(f"/proc/{pid}/clear_refs").write_text("5")
    return 1024 * int(peak)


def present_bytes() -> int:
    """Return this process's resident bytes, from which the next `take_peak` counts."""
    take_peak()
    return take_peak()


def in_fresh_process(work: Callable[..., Any], *arguments: object) -> Any:
    """Call the function in a new process, where no freed memory hides what it allocates."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        return child.submit(work, *arguments).result()
