"""The command `scores`."""

from typing import Annotated

import typer

from condtruss.cli.graph_argument import GraphOrFile, OpenGraph, OpenStoredGraph
from condtruss.cli.options import DATABASE_PANEL, Kc, Kf, OutputOptions, Show
from condtruss.cli.properties import with_node_properties
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import note


def scores(
    name: GraphOrFile,
    kc: Kc = None,
    kf: Kf = None,
    *,
    output: OutputOptions,
    show: Show = None,
    write: Annotated[
        bool,
        typer.Option(
            "--write",
            help="Put the scores on the nodes instead of printing them, and keep them current from now on.",
            rich_help_panel=DATABASE_PANEL,
        ),
    ] = False,
    prefix: Annotated[
        str | None,
        typer.Option(
            help="What the names of those properties begin with. Implies --write.",
            metavar="TEXT",
            show_default="truss_",
            rich_help_panel=DATABASE_PANEL,
        ),
    ] = None,
    open_graph: OpenGraph,
    open_stored: OpenStoredGraph,
) -> None:
    """Score every vertex by how tightly knit its surroundings are.

    kc_max and kf_max are the highest kc and the highest kf of any truss that holds the vertex, and kc and kf
    are its default level. With --kc or --kf it also names each vertex's group at that level.
    """
    if not write and prefix is None:
        graph = open_graph(name)
        rows = with_node_properties(graph.scores(kc, kf), graph, show)
        return output._replace(undirected=graph._undirected()).rows(rows, verbatim=rows.columns)
    if show:
        raise InputError("--write prints nothing, so it goes without --show.")
    stored = open_stored(name)
    stored.write_scores(kc, kf, prefix=prefix)
    return note(f"The nodes carry their scores, under the prefix {stored.status().scores!r}.")
