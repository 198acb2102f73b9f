"""The command `groups`."""

from typing import Annotated

import typer

from condtruss.cli.graph_argument import GraphOrFile, OpenGraph
from condtruss.cli.options import DrawingOptions, Kc, Kf, OutputOptions, Show
from condtruss.cli.output import listed
from condtruss.cli.properties import with_member_properties
from condtruss.queries.level_text import ONE_AXIS
from condtruss.runtime.terminal import note

_FIRST_MEMBERS = 6


def groups(
    name: GraphOrFile,
    kc: Kc = None,
    kf: Kf = None,
    min_size: Annotated[int, typer.Option(help="Leave out groups of fewer vertices.", metavar="N")] = 2,
    limit: Annotated[
        int | None, typer.Option(help="The most groups to list.", metavar="N", show_default="all")
    ] = None,
    *,
    output: OutputOptions,
    show: Show = None,
    drawing: DrawingOptions,
    open_graph: OpenGraph,
) -> None:
    """List the tightly knit groups of the whole graph.

    With --kc or --kf these are the connected components of the truss at that level, largest first. Without
    them they are the tightest groups, each at its own level, highest first. A group is named by its least
    key. --html draws how the groups nest.
    """
    graph = open_graph(name)
    found = graph.groups(kc, kf, min_size=min_size, limit=limit)
    rows = with_member_properties(found, graph, show)
    if drawing:
        from condtruss.pictures.groups_page import draw_groups

        draw_groups(graph._store, drawing, kc, kf, min_size, limit)
        note(f"Drew them in {drawing.path}.")
    if found.empty:
        note("There is no such group. Without options, this command lists the tightest that there are.")
    lists = [column for column in rows.columns if column.startswith("members")]
    if output.format == "table" and not output.all_rows:
        rows = rows.assign(**{name: [listed(each, _FIRST_MEMBERS) for each in rows[name]] for name in lists})
    output = output._replace(all_rows=output.all_rows or limit is not None, undirected=graph._undirected())
    output.rows(rows, verbatim=lists)
    # A table has just explained k.
    if giant_group := found.attrs.get("note"):
        note(giant_group.removesuffix(ONE_AXIS) if output.format == "table" else giant_group)
