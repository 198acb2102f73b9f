"""Turn the argument GRAPH into a graph: one in the database, or with `--file` one that is built in memory."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import condtruss
from condtruss.cli.option_groups import OptionGroup, given_options
from condtruss.cli.options import COMPUTING_PANEL, CONNECTION_PANEL, DATABASE_PANEL, Connect, Memory, Threads
from condtruss.cli.reading_options import READING_PANEL, Reading
from condtruss.runtime.errors import CondTrussError, InputError, NotFoundError
from condtruss.runtime.terminal import note

if TYPE_CHECKING:
    from condtruss import Graph
    from condtruss.graph_queries import GraphQueries

GraphOrFile = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH", help="The graph's name, or with --file the path of a file.", show_default=False
    ),
]


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:  # a name or a vertex may be too long for a path
        return False


def _stored_graph_opener(context: typer.Context, connect: Connect) -> Callable[[str], "Graph"]:
    """Return a function that opens a graph in the database, and notices a file's path in place of a name."""

    def open_graph(name: str) -> "Graph":
        if not _is_file(name):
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


def _graph_opener(
    context: typer.Context,
    file: Annotated[
        bool,
        typer.Option(
            "--file",
            help="Take GRAPH as a file (or - for standard input), and index it in memory. "
            "That needs no Neo4j, and keeps nothing.",
        ),
    ] = False,
    *,
    open_stored: OpenStoredGraph,
    reading: Reading,
    threads: Threads = None,
    memory: Memory = None,
) -> Callable[[str], "GraphQueries"]:
    """Return a function that opens the graph of a question. Refuses options that do not fit where it is."""
    if not file:
        if flags := given_options(context, READING_PANEL, COMPUTING_PANEL):
            raise InputError(f"Add --file to read GRAPH as a file, or else leave out {', '.join(flags)}.")
        return open_stored
    if flags := given_options(context, CONNECTION_PANEL, DATABASE_PANEL):
        raise InputError(
            f"--file uses no database, so it goes without {', '.join(flags)}. "
            "To keep the graph in one, use `condtruss load FILE --build`."
        )
    if context.params["name"] is None:
        raise InputError("Name the file to read.")

    def build(path: str) -> "GraphQueries":
        try:
            graph = condtruss.build(path, threads=threads, memory=memory, **reading)
        except InputError as error:
            misplaced = next(filter(_is_file, context.params.get("vertices") or ()), None)
            if misplaced and not _is_file(path):
                raise InputError(f"{error} Put the file {misplaced!r} before the vertices.") from None
            raise
        for line in graph.load_report:
            note(line)
        return graph

    return build


OpenGraph = Annotated[Callable[[str], "GraphQueries"], OptionGroup(_graph_opener)]
