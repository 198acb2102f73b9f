"""A short soak, with each kind of fault."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
@pytest.mark.database
@pytest.mark.newest_server_only
def test_a_short_soak_finds_nothing():
    command = [sys.executable, "-m", "tests.soak", "--faults", "10", "--first-loads", "1"]
    result = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "10 faults: " in result.stdout
    assert "1 interrupted first loads: " in result.stdout
