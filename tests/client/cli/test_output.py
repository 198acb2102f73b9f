"""What commands print, and where."""

import os
import subprocess
import sys

import pytest

from condtruss.cli.output import Output
from tests.graphs import clique


def test_counts_have_separators_and_identifiers_have_none(capsys):
    Output().facts({"pid": 12345, "http_port": 7474, "revision": 1001, "arcs": 12345, "support": 1001})
    assert capsys.readouterr().out.split()[1::2] == ["12345", "7474", "1001", "12,345", "1,001"]


def test_a_format_in_any_case(ask):
    assert ask("levels", clique("abc"), "a", "--format", "CSV").stdout == "kc,kf,vertices,arcs\n1,1,3,6\n"
    assert ask("levels", clique("abc"), "a", "--format", "Json").stdout.startswith('[{"kc": 1')


@pytest.mark.slow
@pytest.mark.newest_server_only
@pytest.mark.parametrize(
    ("words", "code"), [("--help", 0), ("--version", 0), ("truss things 0 --all", 0), ("truss things x", 1)]
)
def test_a_reader_that_has_left_changes_no_exit_code(as_a_user, things, words, code):
    things.built(clique(range(50)))
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "condtruss", *words.split()]
    assert subprocess.run(command, stdout=writing, stderr=writing).returncode == code
    os.close(writing)
