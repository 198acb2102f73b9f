"""The command `related`."""

from typing import Annotated

import typer

from condtruss.cli.graph_argument import GraphOrFile, OpenGraph
from condtruss.cli.options import DrawingOptions, OutputOptions, Vertices
from condtruss.runtime.terminal import note


def related(
    name: GraphOrFile,
    vertices: Vertices,
    limit: Annotated[
        int | None,
        typer.Option(help="How many vertices to list.", metavar="N", show_default="the query's group"),
    ] = None,
    cuts: Annotated[
        bool,
        typer.Option(
            "--cuts",
            help="Mark where each of the nested groups around the query ends, and go on to the widest.",
        ),
    ] = False,
    *,
    output: OutputOptions,
    drawing: DrawingOptions,
    open_graph: OpenGraph,
) -> None:
    """Rank the vertices that are closest to some others.

    This is a heuristic that needs no level, and in a database no index. The query scores 1, and the other
    members of its group 0.5 or more.
    """
    graph = open_graph(name)
    ranking = graph.related(vertices, limit, cuts=cuts)
    if drawing:
        graph._draw_related(drawing, vertices, limit, len(ranking))
        note(f"Drew them in {drawing.path}.")
    output._replace(all_rows=output.all_rows or limit is not None).rows(ranking)
