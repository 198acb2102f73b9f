"""The command `answers`."""

from typing import Annotated

import typer

from condtruss.cli.options import Connected, Exact, Format, GraphName
from condtruss.cli.output import Output
from condtruss.runtime.terminal import counted


def answers(
    db: Connected,
    name: GraphName,
    delete: Annotated[
        list[str] | None, typer.Option(help="Delete this answer. Repeat for several.", metavar="NAME")
    ] = None,
    delete_all: Annotated[bool, typer.Option("--delete-all", help="Delete all the graph's answers.")] = False,
    format: Format = "table",
    exact: Exact = False,
) -> None:
    """List the answers that --save and jobs have stored for a graph, or delete some.

    Deleting an answer leaves its members' nodes as they are.
    """
    graph = db.graph(name)
    if not delete and not delete_all:
        return Output(format, exact, all_rows=True, undirected=graph._undirected()).rows(graph.answers())
    names = {*(delete or []), *(graph.answers()["name"] if delete_all else [])}
    graph.delete_answers(names)
    return print(f"Deleted {counted(len(names), 'saved answer')}.")
