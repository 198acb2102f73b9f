"""The command `scores`."""

from typing import Annotated

import typer

from condtruss.cli.graph_argument import GraphOrFile, OpenGraph
from condtruss.cli.options import DATABASE_PANEL, Kc, Kf, OutputOptions
from condtruss.runtime.terminal import note


def scores(
    name: GraphOrFile,
    kc: Kc = None,
    kf: Kf = None,
    *,
    output: OutputOptions,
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
) -> None:
    """Score every vertex by how tightly knit its surroundings are.

    kc_max and kf_max are the highest kc and the highest kf of any truss that holds the vertex, and kc and kf
    are its default level. With --kc or --kf it also names each vertex's group at that level.
    """
    graph = open_graph(name)
    if not write and prefix is None:
        return output.rows(graph.scores(kc, kf))
    graph.write_scores(kc, kf, prefix=prefix)
    return note(f"The nodes carry their scores, under the prefix {graph.status().scores!r}.")
