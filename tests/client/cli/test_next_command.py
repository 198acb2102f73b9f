"""The commands that we print work when they are pasted into a shell."""

import os
import subprocess

import pytest

from condtruss.cli.next_command import _quoted
from tests.graphs import as_frame, clique

pytestmark = [pytest.mark.newest_server_only, pytest.mark.skipif(os.name == "nt", reason="needs bash")]


def words_in_a_shell(line):
    run = subprocess.run(["bash", "-c", f"printf '%s\\0' {line}"], capture_output=True, check=True)
    return run.stdout.decode().split("\0")[:-1]


def test_any_word_survives_the_shell_and_can_be_shown():
    words = [
        "ann",
        "",
        "O'Neil & co",
        "$HOME `id` *",
        "a\\n",
        "茶",
        "line\nbreak'\\",
        "no\xa0break7",
        "\x1b[31m",
    ]
    line = " ".join(map(_quoted, words))
    assert (words_in_a_shell(line), line.isprintable()) == (words, True)


def test_a_build_ends_with_a_command_that_finds_the_tightest_group(
    db, command, server, monkeypatch, tmp_path
):
    tightest = [f"-{letter} O'Neil & $x" for letter in "abcd"]
    as_frame(clique(tightest) | clique("xyz") | {("x", tightest[0])}).to_csv(
        file := tmp_path / "g.csv", index=False
    )
    monkeypatch.delenv("NEO4J_URI")
    for words in (["load", file, "--name", "my calls", "--build"], ["build", "my calls"]):
        advice = command(*words, "--uri", server.uri).stderr.splitlines()[-1]
        program, *pasted = words_in_a_shell(advice.partition("Try: ")[2])
        assert (program, pasted[-1] in tightest, server.uri in pasted) == ("condtruss", True, True)
        assert "at (2, 2): 4 vertices, 12 arcs" in command(*pasted).stdout
