"""The command that loads a file."""

import shlex
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from condtruss.cli.options import Repeats
from condtruss.cli.output import Output
from condtruss.loader.content.read_options import FORMATS, ReadOptions
from condtruss.runtime.terminal import note, printable

if TYPE_CHECKING:
    from condtruss import Database

_FIRST_ARCS = 10


def _reading(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Reading (each is guessed unless given)")


def load(
    connect: Callable[[], "Database"],
    file: Annotated[
        str,
        typer.Argument(metavar="FILE", help="The graph file, a folder of parts, or - for standard input."),
    ],
    name: Annotated[
        str | None, typer.Option(help="The graph's name and label.", show_default="the file's")
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace a graph of that name.")] = False,
    append: Annotated[bool, typer.Option("--append", help="Add to a graph of that name.")] = False,
    build: Annotated[bool, typer.Option("--build", help="Also build its index.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how it would be read, without a database.")
    ] = False,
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
    options = ReadOptions(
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
    if dry_run:
        _show_first_arcs(file, options)
        return
    graph = connect().load(file, name, replace=replace, append=append, build=build, **options)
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


def _show_first_arcs(file: str, options: ReadOptions) -> None:
    from condtruss.loader.reading import read_edge_list

    edge_list = read_edge_list(file, **options)
    for line in edge_list.report.lines():
        note(line)
    first = edge_list.edges.head(_FIRST_ARCS)
    # As text, since a table would round the numbers.
    Output().rows(first.astype(str).where(first.notna(), None).rename(columns=printable))
    note("Nothing was loaded: run it again without --dry-run.")
