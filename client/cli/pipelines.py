"""The commands for those who work in Cypher: the query library and the job worker."""

import signal
from typing import TYPE_CHECKING, Annotated

import typer

from condtruss.cli.options import Kc, Kf, Match, Memory, Scheduler, Threads
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import note

if TYPE_CHECKING:
    from condtruss import Database


def _list_library_without(name: str | None) -> str:
    """Runs before any connection is made."""
    if name is not None:
        return name
    from condtruss.queries.pasting import LIBRARY, purpose

    print(*(f"{query:<9} {purpose(query)}" for query in LIBRARY), sep="\n")
    raise typer.Exit


def cypher(
    db: "Database",
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A query, or a graph for all its queries. Without it, list the library.",
            callback=_list_library_without,
        ),
    ] = None,
    graph: Annotated[
        str | None, typer.Option(help="The graph to fill in.", show_default="the only one")
    ] = None,
    vertex: Annotated[list[str] | None, typer.Option(help="A query vertex. Repeat for several.")] = None,
    kc: Kc = None,
    kf: Kf = None,
    match: Match = "all",
) -> None:
    """Print a query from the Cypher library, ready to paste into any Neo4j client.

    Vertices and levels that are not given stay parameters.
    """
    from condtruss.queries.pasting import LIBRARY

    graphs, queries = db.graphs() if graph is None else [graph], [str(name)]
    if name in graphs and name not in LIBRARY:
        graphs, queries = [name], list(LIBRARY)
    if len(graphs) != 1:
        known = f"the graphs are {', '.join(map(repr, graphs))}" if graphs else "there are none yet"
        raise InputError(f"Name the graph with --graph: {known}.")
    chosen = db.graph(graphs[0])
    print(
        *(chosen.cypher(query, vertex or None, kc, kf, match=match).rstrip() for query in queries),
        sep=";\n\n",
    )


def worker(
    db: "Database",
    once: Annotated[
        bool, typer.Option("--once", help="Exit when no job is left, for cron or Airflow.")
    ] = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Also refresh indexes whose graph has changed.")
    ] = False,
    interval: Annotated[float, typer.Option(help="Seconds between looks at the queue.", min=0.01)] = 1,
    lease: Annotated[
        float, typer.Option(help="Seconds until a dead worker's job is taken over.", min=1)
    ] = 30,
    threads: Threads = None,
    memory: Memory = None,
    scheduler: Scheduler = None,
) -> None:
    """Run the (:TrussJob) nodes that pipelines create in Cypher.

    On SIGTERM or Ctrl-C it finishes its job and exits. On a second one it puts the job back at once.
    """
    from condtruss.worker import Worker

    runner = Worker(db, lease=lease, watch=watch, threads=threads, memory=memory, scheduler=scheduler)

    def stop(*_: object) -> None:
        if runner.stopping:
            raise KeyboardInterrupt
        runner.stopping = True

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, stop)
    if not once:
        note("Waiting for jobs.")
    runner.run(once=once, interval=interval)
