"""The commands that ask questions."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from condtruss.cli.answer_output import Delivery
from condtruss.cli.options import (
    AllRows,
    Exact,
    Format,
    GraphName,
    Html,
    Kc,
    Kf,
    Label,
    Match,
    Properties,
    drawing_of,
)
from condtruss.cli.output import Output
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted, note

if TYPE_CHECKING:
    import pandas as pd

    from condtruss import Database

Vertices = Annotated[
    list[str], typer.Argument(metavar="VERTEX...", help="The query vertices.", show_default=False)
]
OptionalVertices = Annotated[
    list[str] | None, typer.Argument(metavar="VERTEX...", help="The query vertices.", show_default=False)
]
QueryFile = Annotated[
    Path | None, typer.Option("--queries", help="Answer each line of this CSV file instead.", metavar="FILE")
]
Via = Annotated[
    Literal["summary", "skyline"], typer.Option(help="Walk the summary, or search the staircases.")
]
Save = Annotated[
    str | None, typer.Option(help="Also store it in the database under this name.", metavar="NAME")
]
OnlyVertices = Annotated[bool, typer.Option("--vertices", help="List the vertices instead of the arcs.")]
Link = Annotated[
    bool, typer.Option(help="With --save, link the answer to its members' nodes, or only list their keys.")
]
Show = Annotated[
    str | None, typer.Option(help="Also print these node or relationship properties.", metavar="NAME,...")
]
Explain = Annotated[
    str | None, typer.Option(help="Print why this vertex is in the answer, or left out.", metavar="VERTEX")
]


def truss(
    db: "Database",
    name: GraphName,
    vertices: OptionalVertices = None,
    kc: Kc = None,
    kf: Kf = None,
    match: Match = "all",
    via: Via = "summary",
    queries: QueryFile = None,
    save: Save = None,
    link: Link = True,
    show: Show = None,
    explain: Explain = None,
    html: Html = None,
    label: Label = None,
    properties: Properties = True,
    format: Format = "table",
    only_vertices: OnlyVertices = False,
    all_rows: AllRows = False,
    exact: Exact = False,
) -> None:
    """Find the maximal truss around some vertices.

    Without --kc and --kf it takes the query's highest level. With one of them, the other is 0.
    """
    graph, output = db.graph(name), Output(format, exact, all_rows)
    delivery = Delivery(output, only_vertices, show, explain, save, link, drawing_of(html, label, properties))
    if queries:
        rows = _read_queries(queries, others=(vertices, save, html, show, explain))
        return _show_many(graph.trusses(rows, kc, kf, match=match, via=via), output)
    found = graph.truss(vertices or [], kc, kf, match=match, via=via)
    return delivery.deliver(found, "Maximal truss", at_default_level=kc is None and kf is None)


def community(
    db: "Database",
    name: GraphName,
    vertices: OptionalVertices = None,
    kc: Kc = None,
    kf: Kf = None,
    method: Annotated[Literal["local", "global"], typer.Option(help="Both give the same arcs.")] = "local",
    via: Via = "summary",
    queries: QueryFile = None,
    save: Save = None,
    link: Link = True,
    show: Show = None,
    explain: Explain = None,
    html: Html = None,
    label: Label = None,
    properties: Properties = True,
    format: Format = "table",
    only_vertices: OnlyVertices = False,
    all_rows: AllRows = False,
    exact: Exact = False,
) -> None:
    """Find the tight community around some vertices.

    It is the part of the maximal truss that lies closest to them. The level is chosen as for `truss`.
    """
    graph, output = db.graph(name), Output(format, exact, all_rows)
    delivery = Delivery(output, only_vertices, show, explain, save, link, drawing_of(html, label, properties))
    if queries:
        rows = _read_queries(queries, others=(vertices, save, html, show, explain))
        return _show_many(graph.communities(rows, kc, kf, method=method, via=via), output)
    found = graph.community(vertices or [], kc, kf, method=method, via=via)
    return delivery.deliver(found, "Community", at_default_level=kc is None and kf is None)


def levels(
    db: "Database",
    name: GraphName,
    vertices: Vertices,
    match: Match = "all",
    communities: Annotated[
        bool,
        typer.Option("--communities", help="List every level, with its community's size and conductance."),
    ] = False,
    format: Format = "table",
) -> None:
    """List the highest levels at which some vertices have a truss, with its size."""
    found = db.graph(name).levels(vertices, match=match, communities=communities)
    if found.empty:
        note("No level has an answer: no path of arcs holds all these vertices.")
    Output(format, all_rows=True).rows(found)


def related(
    db: "Database",
    name: GraphName,
    vertices: Vertices,
    limit: Annotated[int | None, typer.Option(help="How many.", show_default="where the group ends")] = None,
    cuts: Annotated[
        bool, typer.Option("--cuts", help="Mark where each nested group ends, and go on to the widest.")
    ] = False,
    html: Html = None,
    label: Label = None,
    properties: Properties = True,
    format: Format = "table",
    all_rows: AllRows = False,
    exact: Exact = False,
) -> None:
    """Rank the vertices closest to some others. Needs no level and no index."""
    graph, drawing = db.graph(name), drawing_of(html, label, properties)
    ranking = graph.related(vertices, limit, cuts=cuts)
    if drawing:
        graph._draw_related(drawing, vertices, limit, len(ranking))
        note(f"Drew them in {html}.")
    Output(format, exact, all_rows or limit is not None).rows(ranking)


def _read_queries(path: Path, *, others: tuple[object, ...]) -> "pd.DataFrame":
    from condtruss.cli.query_files import read_queries

    if any(others):
        raise InputError("--queries goes without vertices, --save, --html, --show and --explain.")
    return read_queries(path)


def _show_many(rows: "pd.DataFrame", output: Output) -> None:
    """A row per query with its members, of which a table shows only the number."""
    members = [[] if answer is None else answer.vertices for answer in rows["answer"]]
    rows = rows.drop(columns="answer")
    output.rows(rows if output.format == "table" else rows.assign(members=members))
    if failed := int(rows["error"].notna().sum()):
        note(f"{failed:,} of {counted(len(rows), 'query', 'queries')} failed: see the column `error`.")
