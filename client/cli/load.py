"""The command that loads a file."""

import shlex
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from condtruss.cli.output import Output
from condtruss.cli.reading_options import with_reading_options
from condtruss.loader.content.read_options import ReadOptions
from condtruss.runtime.terminal import note, printable

if TYPE_CHECKING:
    from condtruss import Database

_FIRST_ARCS = 10


@with_reading_options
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
    *,
    reading: ReadOptions,
) -> None:
    """Load a graph file into Neo4j."""
    if dry_run:
        _show_first_arcs(file, reading)
        return
    graph = connect().load(file, name, replace=replace, append=append, build=build, **reading)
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
