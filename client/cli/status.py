"""The command `status`."""

import dataclasses
from typing import Annotated

import typer

from condtruss.cli.graph_argument import OpenGraph
from condtruss.cli.options import DATABASE_PANEL, Connect, Format, Html
from condtruss.cli.output import Output
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import note


def status(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[GRAPH]",
            help="The graph's name, or with --file the path of a file. Without it, list all graphs.",
        ),
    ] = None,
    format: Format = "table",
    html: Html = None,
    verify: Annotated[
        bool,
        typer.Option(
            "--verify",
            help="Read the whole graph, to notice also a change that keeps its counts.",
            rich_help_panel=DATABASE_PANEL,
        ),
    ] = False,
    *,
    open_graph: OpenGraph,
    connect: Connect,
) -> None:
    """Show a graph's size, its highest levels, and whether its index is current.

    --html draws the index's summary graph.
    """
    import pandas as pd

    output = Output(format, all_rows=True)
    if name is None:
        if html:
            raise InputError("Name the graph to draw.")
        db = connect()
        rows = [dataclasses.asdict(db.graph(each).status(verify=verify)) for each in db.graphs()]
        return output.rows(pd.DataFrame(rows, columns=["name", "nodes", "relationships", "built", "stale"]))
    graph = open_graph(name)
    if html:
        from condtruss.pictures.summary_page import draw_summary

        draw_summary(graph._store, html)
        note(f"Drew the summary graph in {html}.")
    state = graph.status(verify=verify)
    return output._replace(undirected=state.built and graph._undirected()).facts(dataclasses.asdict(state))
