"""The command `load`."""

from typing import Annotated

import typer

from condtruss.cli.next_command import command_line, suggest_next_command
from condtruss.cli.options import Connect
from condtruss.cli.output import Output
from condtruss.cli.reading_options import Reading
from condtruss.loader.content.read_options import ReadOptions
from condtruss.runtime.terminal import note, printable

_FIRST_ARCS = 10


def load(
    context: typer.Context,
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
    format: Annotated[str | None, typer.Option(help="The same as --file-format.", metavar="NAME")] = None,
    *,
    reading: Reading,
    connect: Connect,
) -> None:
    """Load a graph file into Neo4j.

    The file may be delimited text, a spreadsheet, Parquet, JSON or a graph format such as GraphML, and may be
    compressed. Further columns become properties of the relationships. What was guessed is reported.
    """
    if format is not None:
        reading["format"] = format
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
    if build:
        suggest_next_command(context, graph)
    else:
        note(f"Next: {command_line(context, 'refresh' if state.built else 'build', [graph.name])}")


def _show_first_arcs(file: str, options: ReadOptions) -> None:
    from condtruss.loader.reading import read_edge_list

    edge_list = read_edge_list(file, **options)
    for line in edge_list.report.lines():
        note(line)
    first = edge_list.edges.head(_FIRST_ARCS)
    Output().rows(first, verbatim=first.columns)
    note("Nothing was loaded: run it again without --dry-run.")
