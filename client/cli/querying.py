"""The commands that ask questions."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from condtruss.cli.options import AllRows, Exact, Format, GraphName, Html, Kc, Kf, Match
from condtruss.cli.output import Output, listed, records
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted, note

if TYPE_CHECKING:
    import pandas as pd

    from condtruss import Answer, Database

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

_FIRST_VERTICES = 60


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
    html: Html = None,
    format: Format = "table",
    only_vertices: OnlyVertices = False,
    all_rows: AllRows = False,
    exact: Exact = False,
) -> None:
    """Find the maximal truss around some vertices.

    Without --kc and --kf it takes the query's highest level. With one of them, the other is 0.
    """
    graph, output = db.graph(name), Output(format, exact, all_rows)
    if queries:
        rows = _read_queries(queries, others=(vertices, save, html))
        return _show_many(graph.trusses(rows, kc, kf, match=match, via=via), output)
    found = graph.truss(vertices or [], kc, kf, match=match, via=via)
    return _deliver(found, "Maximal truss", output, only_vertices, kc is None and kf is None, save, html)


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
    html: Html = None,
    format: Format = "table",
    only_vertices: OnlyVertices = False,
    all_rows: AllRows = False,
    exact: Exact = False,
) -> None:
    """Find the tight community around some vertices.

    It is the part of the maximal truss that lies closest to them. The level is chosen as for `truss`.
    """
    graph, output = db.graph(name), Output(format, exact, all_rows)
    if queries:
        rows = _read_queries(queries, others=(vertices, save, html))
        return _show_many(graph.communities(rows, kc, kf, method=method, via=via), output)
    found = graph.community(vertices or [], kc, kf, method=method, via=via)
    return _deliver(found, "Community", output, only_vertices, kc is None and kf is None, save, html)


def levels(
    db: "Database", name: GraphName, vertices: Vertices, match: Match = "all", format: Format = "table"
) -> None:
    """List the highest levels at which some vertices have a truss, with its size."""
    found = db.graph(name).levels(vertices, match=match)
    if found.empty:
        note("No level has an answer: no path of arcs holds all these vertices.")
    Output(format, all_rows=True).rows(found)


def related(
    db: "Database",
    name: GraphName,
    vertices: Vertices,
    limit: Annotated[int | None, typer.Option(help="How many.", show_default="where the group ends")] = None,
    format: Format = "table",
    all_rows: AllRows = False,
    exact: Exact = False,
) -> None:
    """Rank the vertices closest to some others. Needs no level and no index."""
    Output(format, exact, all_rows or limit is not None).rows(db.graph(name).related(vertices, limit))


def overview(found: "Answer", title: str, *, with_vertices: bool = True) -> str:
    figures = found._figures()
    distance = f", query distance {figures['query_distance']}" if figures["query_distance"] else ""
    size = found._size() + distance
    query, members = (listed(keys, _FIRST_VERTICES) for keys in (found.query, found.vertices))
    names = textwrap.wrap(members, 100, break_on_hyphens=False) if with_vertices else []
    return "\n  ".join([f"{title} of {query} at ({found.kc}, {found.kf}): {size}", *names])


def _show_answer(found: "Answer", title: str, output: Output, only_vertices: bool) -> None:
    import pandas as pd

    if output.format == "json":
        lists = {"vertices": found.vertices} | ({} if only_vertices else {"edges": records(found.edges)})
        return output.json({"query": found.query, **found._figures(), "stale": found.stale, **lists})
    if found.reason:
        note(f"The answer is empty. {found.reason}")
    if output.format == "table":
        print(overview(found, title, with_vertices=not only_vertices))
        if not found:
            return None
        print()
    return output.rows(pd.DataFrame({"vertex": found.vertices}) if only_vertices else found.edges)


def _deliver(
    found: "Answer",
    title: str,
    output: Output,
    only_vertices: bool,
    default: bool,
    save: str | None,
    html: Path | None,
) -> None:
    if default:
        note(
            f"Using the default level: --kc {found.kc} --kf {found.kf}. `condtruss levels` lists the others."
        )
    if save is not None:
        found.save(save)
        note(f"Saved it as {save!r}.")
    if html:
        found.to_html(html)
        note(f"Drew it in {html}.")
    _show_answer(found, title, output, only_vertices)


def _read_queries(path: Path, *, others: tuple[object, ...]) -> "pd.DataFrame":
    from condtruss.cli.query_files import read_queries

    if any(others):
        raise InputError("--queries goes without vertices, --save and --html.")
    return read_queries(path)


def _show_many(rows: "pd.DataFrame", output: Output) -> None:
    """A row per query with its members, of which a table shows only the number."""
    members = [[] if answer is None else answer.vertices for answer in rows["answer"]]
    rows = rows.drop(columns="answer")
    output.rows(rows if output.format == "table" else rows.assign(members=members))
    if failed := int(rows["error"].notna().sum()):
        note(f"{failed:,} of {counted(len(rows), 'query', 'queries')} failed: see the column `error`.")
