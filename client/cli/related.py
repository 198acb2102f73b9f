"""The command `related`."""

from typing import Annotated

import typer

from condtruss.cli.graph_argument import GraphOrFile, OpenGraph
from condtruss.cli.options import DrawingOptions, OutputOptions, Show, Vertices
from condtruss.cli.properties import with_node_properties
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
    show: Show = None,
    drawing: DrawingOptions,
    open_graph: OpenGraph,
) -> None:
    """Rank the vertices that are closest to some others.

    This is a heuristic that needs no level, and in a database no index. The query scores 1, and the other
    members of its group 0.5 or more.
    """
    graph = open_graph(name)
    ranking = graph.related(vertices, limit, cuts=cuts)
    rows = with_node_properties(ranking, graph, show)
    if drawing:
        from condtruss.pictures.page import write_page
        from condtruss.pictures.related_page import related_page
        from condtruss.pictures.user_data import UserData

        page = related_page(
            title=f"Related vertices in {graph.name}",
            query=list(dict.fromkeys(vertices)),
            ranking=ranking if cuts else graph.related(vertices, limit, cuts=True),
            size=len(ranking),
            neighbours=graph._store.data().lists,
            user_data=UserData.of(graph._store, drawing.label, drawing.properties),
            undirected=graph._undirected(),
        )
        write_page(drawing.path, page)
        note(f"Drew them in {drawing.path}.")
    output = output._replace(all_rows=output.all_rows or limit is not None)
    output.rows(rows, verbatim=rows.columns.difference(ranking.columns))
