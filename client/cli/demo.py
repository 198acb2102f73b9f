"""The demo: the whole job, on a graph that every Python has."""

from typing import TYPE_CHECKING

from condtruss.cli.delivery import overview
from condtruss.cli.options import Html
from condtruss.runtime.terminal import counted, note

if TYPE_CHECKING:
    from condtruss import Database

GRAPH, VERTEX = "stdlib_demo", "asyncio.tasks"

_NEXT_STEPS = f"""\
  condtruss levels {GRAPH} {VERTEX}
  condtruss community {GRAPH} {VERTEX} --kf 3 --html asyncio.html
  condtruss groups {GRAPH}
  condtruss related {GRAPH} email.message
  condtruss server start --browser      # then paste the query above
  condtruss load edges.csv --name mine && condtruss build mine"""


def demo(db: "Database", html: Html = None) -> None:
    """Index the import graph of Python's standard library, and query it."""
    from condtruss.cli.stdlib_graph import import_graph

    graph = db.load(import_graph(), GRAPH, replace=True)
    note(f"Loaded the standard library's imports as {GRAPH!r}. The first build also compiles its kernels.")
    print(graph.build().headline(), end="\n\n")
    found = graph.truss(VERTEX)
    closest = graph.community(VERTEX, found.kc, max(found.kf - 1, 0))
    print(overview(found, "Maximal truss"))
    triangles = f"{counted(found.kc, 'cycle triangle')} and {counted(found.kf, 'flow triangle')}"
    print(f"Each of those imports lies in at least {triangles}.\n")
    print(overview(closest, "Community"), end="\n\n")
    print("This Cypher finds the maximal truss in any Neo4j client:\n")
    print(graph.cypher("vertices", VERTEX, found.kc, found.kf))
    print(f"Try next:\n{_NEXT_STEPS}")
    if html:
        closest.to_html(html)
