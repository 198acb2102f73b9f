"""The command `cypher`, which prints the statements of the library."""

from typing import Annotated

import typer

from condtruss.cli.options import Connected, Kc, Kf, Match
from condtruss.runtime.errors import InputError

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
    db: Connected,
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

    It needs no plugin. Vertices and levels that are not given stay parameters, and a null level is the
    default one. A community of given vertices takes the default level unless you give one, and groups
    without a level are the tightest.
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
