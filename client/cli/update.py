"""The command `update`."""

from typing import Annotated

import typer

from condtruss.cli.graph_argument import OpenStoredGraph
from condtruss.cli.options import Format, GraphName, Memory, Threads
from condtruss.cli.output import print_report
from condtruss.cli.reading_options import Reading
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import note


def update(
    name: GraphName,
    add: Annotated[str | None, typer.Option(help="A file of arcs to add.", metavar="FILE")] = None,
    remove: Annotated[str | None, typer.Option(help="A file of arcs to remove.", metavar="FILE")] = None,
    add_arc: Annotated[
        tuple[str, str] | None, typer.Option(help="One arc to add.", metavar="SOURCE TARGET")
    ] = None,
    remove_arc: Annotated[
        tuple[str, str] | None, typer.Option(help="One arc to remove.", metavar="SOURCE TARGET")
    ] = None,
    threads: Threads = None,
    memory: Memory = None,
    format: Format = "table",
    *,
    reading: Reading,
    open_graph: OpenStoredGraph,
) -> None:
    """Add and remove arcs, in the graph and its index together.

    The whole change is made, or none of it. Removing an arc deletes all its relationships. The options of
    reading apply to both files, and --undirected to --add-arc and --remove-arc too.
    """
    from condtruss.loader.changes import read_change

    def rows(option: str, file: str | None, arc: tuple[str, str] | None) -> object:
        if file is None:
            return read_change([arc], **reading) if arc else None
        if arc:
            raise InputError(f"Give --{option} or --{option}-arc, not both.")
        edge_list = read_change(file, **reading)
        note(f"--{option}: {' '.join(edge_list.report.lines())}")
        return edge_list

    if add is None and remove is None and not (add_arc or remove_arc):
        raise InputError(
            "Give --add FILE, --remove FILE, --add-arc SOURCE TARGET or --remove-arc SOURCE TARGET."
        )
    graph, added, removed = open_graph(name), rows("add", add, add_arc), rows("remove", remove, remove_arc)
    repeats = reading.get("repeats") or "merge"
    report = graph.update(add=added, remove=removed, repeats=repeats, threads=threads, memory=memory)
    print_report(report, format)
