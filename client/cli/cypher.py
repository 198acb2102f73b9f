"""The commands for those who work in Cypher: the query library, saved answers and the job worker."""

import signal
from typing import TYPE_CHECKING, Annotated

import typer

from condtruss.cli.options import Exact, Format, GraphName, Kc, Kf, Match, Memory, Scheduler, Threads
from condtruss.cli.output import Output
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted, note

if TYPE_CHECKING:
    from condtruss import Database

# Before the library had these names, each printed all the queries of a graph so named. It still does.
_YIELD_TO_A_GRAPH = ("community", "community_subgraph", "groups", "scores", "answers")


def _list_library_without(name: str | None) -> str:
    """List the library and exit if no query is named, before any connection is made."""
    if name is not None:
        return name
    from condtruss.queries.cypher_library import LIBRARY, purpose

    width = max(map(len, LIBRARY))
    print(*(f"{query:<{width}}  {purpose(query)}" for query in LIBRARY), sep="\n")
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
    min_size: Annotated[int | None, typer.Option(help="The fewest vertices of a listed group.")] = None,
    limit: Annotated[
        int | None, typer.Option(help="The most groups to list, or vertices to search for a community.")
    ] = None,
) -> None:
    """Print a query from the Cypher library, ready to paste into any Neo4j client.

    Vertices and levels that are not given stay parameters. A community of given vertices takes its
    default level instead, and groups without a level are the tightest.
    """
    from condtruss.queries.cypher_library import LIBRARY

    graphs, queries = db.graphs() if graph is None else [graph], [str(name)]
    if name in graphs and (name not in LIBRARY or (graph is None and name in _YIELD_TO_A_GRAPH)):
        graphs, queries = [name], list(LIBRARY)
    if len(graphs) != 1:
        known = f"the graphs are {', '.join(map(repr, graphs))}" if graphs else "there are none yet"
        raise InputError(f"Name the graph with --graph: {known}.")
    chosen = db.graph(graphs[0])
    texts = (
        chosen.cypher(query, vertex or None, kc, kf, match=match, min_size=min_size, limit=limit)
        for query in queries
    )
    print(*map(str.rstrip, texts), sep=";\n\n")


def answers(
    db: "Database",
    name: GraphName,
    delete: Annotated[
        list[str] | None, typer.Option(help="Delete this answer. Repeat for several.", metavar="NAME")
    ] = None,
    delete_all: Annotated[bool, typer.Option("--delete-all", help="Delete them all.")] = False,
    format: Format = "table",
    exact: Exact = False,
) -> None:
    """List a graph's saved answers, or delete some. Their members' nodes stay."""
    graph = db.graph(name)
    if not delete and not delete_all:
        return Output(format, exact, all_rows=True).rows(graph.answers())
    names = {*(delete or []), *(graph.answers()["name"] if delete_all else [])}
    graph.delete_answers(names)
    return print(f"Deleted {counted(len(names), 'saved answer')}.")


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
