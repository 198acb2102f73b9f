"""What only a terminal shows, which depends on the version of rich."""

import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

pty = pytest.importorskip("pty")

HALF_DONE_UNTIL_TOLD = """
from condtruss.runtime.terminal import progress
with progress("Reading [bold]", 4) as advance:
    advance(2)
    input()
"""


@contextmanager
def on_a_terminal(*arguments):
    """Runs Python, and yields a function that reads the screen until some text appears."""
    screen, device = pty.openpty()
    variables = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    streams = {"stdin": subprocess.PIPE, "stdout": device, "stderr": device}
    with subprocess.Popen([sys.executable, *arguments], env=variables, **streams) as child:
        os.close(device)

        def read_until(text):
            shown = b""
            while text.encode() not in shown:
                shown += os.read(screen, 2**16) or pytest.fail(f"{text!r} is not in {shown!r}")
            return shown.decode(errors="replace")

        yield read_until
        child.communicate(b"\n")
    os.close(screen)
    assert child.returncode == 0


def test_a_progress_bar_shows_its_text_and_its_share():
    with on_a_terminal("-c", HALF_DONE_UNTIL_TOLD) as read_until:
        assert "Reading [bold]" in read_until("50%")


def test_help_is_drawn():
    with on_a_terminal("-m", "condtruss", "--help") as read_until:
        assert "Start here" in read_until("alice")
