"""The commands that ask about the whole graph, and need no query vertex."""

from typing import TYPE_CHECKING, Annotated

import typer

from condtruss.cli.options import (
    AllRows,
    Exact,
    Format,
    GraphName,
    Html,
    Kc,
    Kf,
    Label,
    Properties,
    drawing_of,
)
from condtruss.cli.output import Output, listed
from condtruss.runtime.terminal import note

if TYPE_CHECKING:
    from condtruss import Database

_FIRST_MEMBERS = 6


def groups(
    db: "Database",
    name: GraphName,
    kc: Kc = None,
    kf: Kf = None,
    min_size: Annotated[int, typer.Option(help="The fewest vertices that a listed group has.")] = 2,
    limit: Annotated[int | None, typer.Option(help="The most groups to list.", show_default="all")] = None,
    html: Html = None,
    label: Label = None,
    properties: Properties = True,
    format: Format = "table",
    all_rows: AllRows = False,
    exact: Exact = False,
) -> None:
    """List the groups at a level, largest first.

    Without --kc and --kf it lists the tightest groups, each at its own level. --html draws how they nest.
    """
    graph, drawing = db.graph(name), drawing_of(html, label, properties)
    found = graph.groups(kc, kf, min_size=min_size, limit=limit)
    if drawing:
        graph._draw_groups(drawing, kc, kf, min_size, limit)
        note(f"Drew them in {html}.")
    if found.empty:
        note("There is no such group. Without options, this command lists the tightest that there are.")
    if format == "table" and not all_rows:
        found["members"] = [listed(members, _FIRST_MEMBERS) for members in found["members"]]
    Output(format, exact, all_rows or limit is not None).rows(found)


def scores(
    db: "Database",
    name: GraphName,
    kc: Kc = None,
    kf: Kf = None,
    write: Annotated[
        bool, typer.Option("--write", help="Put them on the nodes instead, from now on.")
    ] = False,
    prefix: Annotated[
        str | None, typer.Option(help="What those properties begin with.", show_default="truss_")
    ] = None,
    format: Format = "table",
    all_rows: AllRows = False,
    exact: Exact = False,
) -> None:
    """List each vertex's highest kc and kf, and its default level.

    With --kc or --kf it also names each vertex's group at that level.
    """
    graph = db.graph(name)
    if not write and prefix is None:
        return Output(format, exact, all_rows).rows(graph.scores(kc, kf))
    graph.write_scores(kc, kf, prefix=prefix)
    return note(f"The nodes carry their scores, under the prefix {graph.status().scores!r}.")
