"""The command `refresh`."""

from condtruss.cli.graph_argument import OpenStoredGraph
from condtruss.cli.options import Format, GraphName, Memory, Scheduler, Threads
from condtruss.cli.output import print_report


def refresh(
    name: GraphName,
    threads: Threads = None,
    memory: Memory = None,
    scheduler: Scheduler = None,
    format: Format = "table",
    *,
    open_graph: OpenStoredGraph,
) -> None:
    """Bring an index up to date after others have changed its graph.

    It reads the whole graph, and writes only what differs.
    """
    print_report(open_graph(name).refresh(threads=threads, memory=memory, scheduler=scheduler), format)
