"""The command `build`."""

from typing import Annotated

import typer

from condtruss.cli.graph_argument import OpenStoredGraph
from condtruss.cli.next_command import suggest_next_command
from condtruss.cli.options import Format, GraphName, Memory, Scheduler, Threads
from condtruss.cli.output import print_report


def build(
    context: typer.Context,
    name: GraphName,
    write_skylines: Annotated[
        bool,
        typer.Option(
            "--write-skylines",
            help="Also put each arc's staircase (its highest kf at each kc) on its relationships, "
            "and keep it current from now on.",
        ),
    ] = False,
    property: Annotated[
        str | None,
        typer.Option(
            help="The property that holds those staircases. Implies --write-skylines.",
            metavar="NAME",
            show_default="truss",
        ),
    ] = None,
    threads: Threads = None,
    memory: Memory = None,
    scheduler: Scheduler = None,
    format: Format = "table",
    *,
    open_graph: OpenStoredGraph,
) -> None:
    """Build the index of a graph that was loaded or attached.

    Every question but `related` needs the index. During a rebuild, queries use the old one.
    """
    graph = open_graph(name)
    report = graph.build(threads=threads, memory=memory, scheduler=scheduler)
    if write_skylines or property:
        graph.write_skylines(property=property)
    print_report(report, format)
    suggest_next_command(context, graph)
