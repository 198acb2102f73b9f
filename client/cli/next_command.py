"""Commands that we print for the user to paste."""

import os
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from condtruss.cli.option_groups import given_options
from condtruss.cli.options import CONNECTION_PANEL
from condtruss.runtime.terminal import note

if TYPE_CHECKING:
    from condtruss import Graph


def command_line(context: typer.Context, command: str, arguments: Sequence[object], *flags: str) -> str:
    """Write out a command for a POSIX shell, with the connection options of the command that is running."""
    values = "".join(f" {_quoted(str(argument))}" for argument in arguments)
    options = "".join(f" {_quoted(flag)}" for flag in flags) + connection_flags(context)
    has_dash = any(str(argument).startswith("-") for argument in arguments)
    return f"condtruss {command}{options} --{values}" if has_dash else f"condtruss {command}{values}{options}"


def connection_flags(context: typer.Context) -> str:
    """Write out the connection options of the command that is running, each after a space."""
    given = given_options(context, CONNECTION_PANEL)
    return "".join(f" {flag} {_quoted(str(value))}" for flag, value in given.items())


def suggest_next_command(context: typer.Context, graph: "Graph") -> None:
    """End a build by naming a vertex of the graph's tightest group, and a command to try on it."""
    if (vertex := graph._example_vertex()) is not None:
        command = command_line(context, "community", [graph.name, vertex])
        note(f"The vertex {vertex!r} is in the tightest group. Try: {command}")


def _quoted(word: str) -> str:
    """Quote a word for the shell. What a terminal cannot show goes as escapes, which the shell reads back."""
    if word.isprintable():
        return shlex.quote(word)
    letters = (
        letter
        if letter.isprintable() and letter not in "'\\"
        else "".join(f"\\{byte:03o}" for byte in os.fsencode(letter))
        for letter in word
    )
    return f"$'{''.join(letters)}'"
