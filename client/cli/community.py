"""The command `community`."""

from typing import Annotated, Literal

import typer

from condtruss.cli.answer_output import AnswerOptions, QueryFile, QueryVertices, Via
from condtruss.cli.graph_argument import GraphOrFile, OpenGraph
from condtruss.cli.options import Kc, Kf


def community(
    name: GraphOrFile,
    vertices: QueryVertices = None,
    kc: Kc = None,
    kf: Kf = None,
    method: Annotated[
        Literal["local", "global"],
        typer.Option(
            help="Search outwards from the query, or shrink its maximal truss. The answer is the same."
        ),
    ] = "local",
    queries: QueryFile = None,
    *,
    answer_output: AnswerOptions,
    via: Via = "summary",
    open_graph: OpenGraph,
) -> None:
    """Find the tightly knit community around some vertices.

    Every arc of the community lies in at least kc cycle triangles and kf flow triangles within it, and its
    vertices are as few hops from the query as that allows. Without --kc and --kf it takes the query's default
    level: the one with the highest kc + kf. Lower levels give looser communities, and `levels` lists them.
    """
    many, graph = answer_output.read_queries(vertices, queries), open_graph(name)
    if many is not None:
        return answer_output.print_many(graph.communities(many, kc, kf, method=method, via=via), graph)
    found = graph.community(vertices or [], kc, kf, method=method, via=via)
    return answer_output.print_one(found, "Community", at_default_level=kc is None and kf is None)
