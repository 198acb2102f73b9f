"""What `condtruss load --dry-run` shows."""

import os
import subprocess
import sys

import pytest


@pytest.mark.slow
def test_a_dry_run_shows_arcs_and_report_and_starts_no_database(tmp_path):
    (file := tmp_path / "pay.csv").write_text(
        "to,from,sum\n" + "".join(f"s{n},p{n},1250.125\n" for n in range(30))
    )
    run = subprocess.run(
        [sys.executable, "-m", "condtruss", "load", file, "--dry-run"],
        env=os.environ | {"CONDTRUSS_HOME": str(tmp_path / "home")},
        capture_output=True,
        text=True,
        check=True,
    )
    shown = [line.split() for line in run.stdout.splitlines()]
    assert shown == [["source", "target", "sum"], *([f"p{n}", f"s{n}", "1250.125"] for n in range(10))]
    assert "Found 30 edges" in run.stderr
    assert run.stderr.count("No id is both a source and a target") == 1
    assert not (tmp_path / "home").exists()
