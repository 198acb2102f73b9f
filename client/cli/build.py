"""The commands that index, change and drop graphs."""

import dataclasses
import shlex
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from condtruss.cli.options import Format, GraphName, Html, Memory, Repeats, Scheduler, Threads
from condtruss.cli.output import Output
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted, note, printable

if TYPE_CHECKING:
    from condtruss import Database
    from condtruss.index.lifecycle.report import Report


def build(
    db: "Database",
    name: GraphName,
    write_skylines: Annotated[
        bool, typer.Option("--write-skylines", help="Also put a staircase on each relationship, from now on.")
    ] = False,
    property: Annotated[
        str | None, typer.Option(help="Where those staircases go.", show_default="truss")
    ] = None,
    threads: Threads = None,
    memory: Memory = None,
    scheduler: Scheduler = None,
    format: Format = "table",
) -> None:
    """Build a graph's index. Queries use the old one until the new one is whole."""
    graph = db.graph(name)
    report = graph.build(threads=threads, memory=memory, scheduler=scheduler)
    if write_skylines or property:
        graph.write_skylines(property=property)
    _show_report(report, format)


def refresh(
    db: "Database",
    name: GraphName,
    threads: Threads = None,
    memory: Memory = None,
    scheduler: Scheduler = None,
    format: Format = "table",
) -> None:
    """Bring an index up to date with its graph."""
    _show_report(db.graph(name).refresh(threads=threads, memory=memory, scheduler=scheduler), format)


def update(
    db: "Database",
    name: GraphName,
    add: Annotated[str | None, typer.Option(help="A file of arcs to add.", metavar="FILE")] = None,
    remove: Annotated[str | None, typer.Option(help="A file of arcs to remove.", metavar="FILE")] = None,
    add_arc: Annotated[
        tuple[str, str] | None, typer.Option(help="One arc to add.", metavar="SOURCE TARGET")
    ] = None,
    remove_arc: Annotated[
        tuple[str, str] | None, typer.Option(help="One arc to remove.", metavar="SOURCE TARGET")
    ] = None,
    repeats: Repeats = "merge",
    threads: Threads = None,
    memory: Memory = None,
    format: Format = "table",
) -> None:
    """Add and remove arcs, in the graph and its index together."""
    from condtruss.loader.changes import read_change

    def rows(option: str, file: str | None, arc: tuple[str, str] | None) -> object:
        if file is None:
            return [arc] if arc else None
        if arc:
            raise InputError(f"Give --{option} or --{option}-arc, not both.")
        edge_list = read_change(file, repeats)
        note(f"--{option}: {' '.join(edge_list.report.lines())}")
        return edge_list

    if add is None and remove is None and not (add_arc or remove_arc):
        raise InputError(
            "Give --add FILE, --remove FILE, --add-arc SOURCE TARGET or --remove-arc SOURCE TARGET."
        )
    graph, added, removed = db.graph(name), rows("add", add, add_arc), rows("remove", remove, remove_arc)
    report = graph.update(add=added, remove=removed, repeats=repeats, threads=threads, memory=memory)
    _show_report(report, format)


def status(
    db: "Database",
    name: Annotated[
        str | None, typer.Argument(metavar="[GRAPH]", help="Without it, list all graphs.")
    ] = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Read the whole graph, to miss no change.")
    ] = False,
    html: Html = None,
    format: Format = "table",
) -> None:
    """Show a graph's counts and whether its index is current. --html draws the summary graph."""
    import pandas as pd

    output = Output(format, all_rows=True)
    if name is None:
        if html:
            raise InputError("Name the graph to draw.")
        rows = [dataclasses.asdict(db.graph(each).status(verify=verify)) for each in db.graphs()]
        return output.rows(pd.DataFrame(rows, columns=["name", "nodes", "relationships", "built", "stale"]))
    graph = db.graph(name)
    if html:
        graph._draw_summary(html)
        note(f"Drew the summary graph in {html}.")
    return output.facts(dataclasses.asdict(graph.status(verify=verify)))


def drop(
    db: "Database",
    name: GraphName,
    data: Annotated[
        bool, typer.Option("--data", help="Also delete a loaded graph's nodes, for good.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="With --data, do not ask first.")] = False,
) -> None:
    """Remove a graph's index, staircases and saved answers. Its nodes and relationships stay."""
    graph = db.graph(name)
    state = graph.status()
    if data and not yes and not state.attached:
        sizes = counted(state.nodes, "node"), counted(state.relationships, "relationship")
        what = f"the {' and '.join(sizes)} of {name!r}"
        if not sys.stdin.isatty():
            raise InputError(f"This would delete {what}: add --yes to confirm.")
        typer.confirm(printable(f"Delete {what}?"), abort=True, err=True)
    graph.drop(data=data)
    print(printable(f"Dropped {name!r} with its data." if data else f"Dropped the index of {name!r}."))
    if not data and not state.attached:
        note(f"The graph itself is still there. To delete it too: condtruss drop {shlex.quote(name)} --data")


def _show_report(report: "Report", format: str) -> None:
    if format == "table":
        print(report.headline(), end="\n\n")
    Output(format).facts(dataclasses.asdict(report))
    if report.stale:
        note("The graph changed meanwhile, so the index is stale already: refresh it.")
