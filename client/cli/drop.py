"""The command `drop`."""

import sys
from typing import Annotated

import typer

from condtruss.cli.next_command import command_line
from condtruss.cli.options import Connected, GraphName
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted, note, printable


def drop(
    context: typer.Context,
    db: Connected,
    name: GraphName,
    data: Annotated[
        bool, typer.Option("--data", help="Also delete a loaded graph's nodes and relationships, for good.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="With --data, do not ask first.")] = False,
) -> None:
    """Remove a graph's index, with its staircases, scores and saved answers.

    The graph's own nodes and relationships stay, unless you pass --data.
    """
    graph = db.graph(name)
    state = graph.status()
    if data and not yes and not state.attached:
        sizes = counted(state.nodes, "node"), counted(state.relationships, "relationship")
        what = f"the {' and '.join(sizes)} of {name!r}"
        if not sys.stdin.isatty():
            raise InputError(f"This would delete {what}: add --yes to confirm.")
        typer.confirm(printable(f"Delete {what}?"), abort=True, err=True)
    graph.drop(data=data)
    print(printable(f"Dropped {name!r} with its data." if data else f"Dropped the index of {name!r}."))
    if not data and not state.attached:
        command = command_line(context, "drop", [name], "--data")
        note(f"The graph itself is still there. To delete it too: {command}")
