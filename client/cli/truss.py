"""The command `truss`."""

from condtruss.cli.answer_output import AnswerOptions, QueryFile, QueryVertices, Via
from condtruss.cli.graph_argument import GraphOrFile, OpenGraph
from condtruss.cli.options import Kc, Kf, Match


def truss(
    name: GraphOrFile,
    vertices: QueryVertices = None,
    kc: Kc = None,
    kf: Kf = None,
    match: Match = "all",
    queries: QueryFile = None,
    *,
    answer_output: AnswerOptions,
    via: Via = "summary",
    open_graph: OpenGraph,
) -> None:
    """Find the maximal truss around some vertices: their whole group at a level.

    It is the largest connected set of arcs that holds the vertices, and in which every arc lies in at least
    kc cycle triangles and kf flow triangles. `community` gives the part of it that is closest to them.
    Without --kc and --kf it takes the query's default level: the one with the highest kc + kf.
    """
    many, graph = answer_output.read_queries(vertices, queries), open_graph(name)
    if many is not None:
        return answer_output.print_many(graph.trusses(many, kc, kf, match=match, via=via), graph)
    found = graph.truss(vertices or [], kc, kf, match=match, via=via)
    return answer_output.print_one(found, "Maximal truss", at_default_level=kc is None and kf is None)
