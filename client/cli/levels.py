"""The command `levels`."""

from typing import Annotated

import typer

from condtruss.cli.graph_argument import GraphOrFile, OpenGraph
from condtruss.cli.options import Format, Match, Vertices
from condtruss.cli.output import Output
from condtruss.runtime.terminal import note


def levels(
    name: GraphOrFile,
    vertices: Vertices,
    match: Match = "all",
    communities: Annotated[
        bool,
        typer.Option(
            "--communities",
            help="List every level instead, with the size of the community there and its conductance: "
            "the share of its arcs that leave it. A low conductance marks a natural boundary.",
        ),
    ] = False,
    format: Format = "table",
    *,
    open_graph: OpenGraph,
) -> None:
    """List the highest levels at which some vertices have a truss, with its size.

    They have one at every lower level too. Use this to choose --kc and --kf for `community` and `truss`.
    """
    graph = open_graph(name)
    found = graph.levels(vertices, match=match, communities=communities)
    if found.empty:
        note("No level has an answer: no path of arcs holds all these vertices.")
    undirected = graph._undirected()
    if undirected and format == "table":  # each other level repeats one of these
        found = found[found["kc"] == found["kf"]]
    Output(format, all_rows=True, undirected=undirected).rows(found)
