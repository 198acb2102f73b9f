"""The command that loads a file."""

import shlex
from typing import TYPE_CHECKING, Annotated, Any

import typer

from condtruss.cli.options import Repeats
from condtruss.loader.content.read_options import FORMATS
from condtruss.runtime.terminal import note, printable

if TYPE_CHECKING:
    from condtruss import Database


def _reading(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Reading (each is guessed unless given)")


def load(
    db: "Database",
    file: Annotated[str, typer.Argument(metavar="FILE", help="The graph file, or - for standard input.")],
    name: Annotated[
        str | None, typer.Option(help="The graph's name and label.", show_default="the file's")
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace a graph of that name.")] = False,
    append: Annotated[bool, typer.Option("--append", help="Add to a graph of that name.")] = False,
    build: Annotated[bool, typer.Option("--build", help="Also build its index.")] = False,
    repeats: Repeats = "merge",
    format: Annotated[str | None, _reading(f"One of {', '.join(FORMATS)}.")] = None,
    encoding: Annotated[str | None, _reading("The text encoding, such as cp1251.")] = None,
    delimiter: Annotated[str | None, _reading("One character, 'tab' or 'space'.")] = None,
    header: Annotated[bool | None, _reading("Whether the first row names the columns.")] = None,
    skip: Annotated[int | None, _reading("Lines to pass over at the top.")] = None,
    comments: Annotated[bool | None, _reading("Whether # and % begin comment lines.")] = None,
    source: Annotated[
        str | None, _reading("The column where edges start: a name, or a position from 1.")
    ] = None,
    target: Annotated[str | None, _reading("The column where edges end.")] = None,
    sheet: Annotated[str | None, _reading("The Excel sheet: a name, or a position from 1.")] = None,
    undirected: Annotated[bool | None, _reading("Whether each edge stands for both arcs.")] = None,
    key: Annotated[str | None, _reading("The vertex attribute that names the vertices.")] = None,
) -> None:
    """Load a graph file into Neo4j."""
    graph = db.load(
        file,
        name,
        replace=replace,
        append=append,
        build=build,
        format=format,
        encoding=encoding,
        delimiter=delimiter,
        header=header,
        skip=skip,
        comments=comments,
        source=source,
        target=target,
        sheet=sheet,
        undirected=undirected,
        key=key,
        repeats=repeats,
    )
    for line in graph.load_report:
        note(line)
    state = graph.status()
    print(
        printable(
            f"The graph {graph.name!r} has {state.nodes:,} nodes and {state.relationships:,} relationships."
        )
    )
    if not build:
        note(f"Next: condtruss {'refresh' if state.built else 'build'} {shlex.quote(graph.name)}")
