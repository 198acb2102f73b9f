"""Turn the argument GRAPH into a graph: one in the database, or with `--file` one that is built in memory."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from condtruss.cli.option_groups import OptionGroup
from condtruss.cli.options import Connect
from condtruss.runtime.errors import CondTrussError, NotFoundError

if TYPE_CHECKING:
    from condtruss import Graph

GraphOrFile = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH", help="The graph's name, or with --file the path of a file.", show_default=False
    ),
]


def _stored_graph_opener(context: typer.Context, connect: Connect) -> Callable[[str], "Graph"]:
    """Return a function that opens a graph in the database, and notices a file's path in place of a name."""

    def open_graph(name: str) -> "Graph":
        if not os.path.isfile(name):  # noqa: PTH113 - Path.is_file raises for a name that is too long
            return connect().graph(name)
        advice = (
            "add --file to ask it directly, or store it" if "file" in context.params else "store it first"
        )
        hint = f"{name!r} is a file: {advice} with `condtruss load FILE --build`."
        try:
            db = connect()
            if db._local and db._local.is_new:  # it has no graph, so do not download Neo4j to ask
                raise NotFoundError(f"There is no graph named {name!r}.")
            return db.graph(name)
        except CondTrussError as error:
            raise type(error)(f"{error} {hint}") from None

    return open_graph


OpenStoredGraph = Annotated[Callable[[str], "Graph"], OptionGroup(_stored_graph_opener)]
OpenGraph = OpenStoredGraph
