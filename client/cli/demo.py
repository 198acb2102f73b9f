"""The demo: the whole job, on a graph that every Python has."""

from pathlib import Path
from typing import TYPE_CHECKING

from condtruss.cli.answer_output import overview
from condtruss.cli.options import Html
from condtruss.cli.output import listed
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted, note

if TYPE_CHECKING:
    from condtruss import Database

GRAPH, VERTEX = "stdlib_demo", "asyncio.tasks"
_PAGE = Path(f"{GRAPH}.html")

_NEXT_STEPS = f"""\
  condtruss levels {GRAPH} {VERTEX} --communities
  condtruss community {GRAPH} {VERTEX} --explain asyncio.locks
  condtruss groups {GRAPH} --html groups.html
  condtruss related {GRAPH} email.message --limit 20 --html email.html
  condtruss server start --browser      # then paste the query above
  condtruss load edges.csv --name mine --build"""


def demo(db: "Database", html: Html = _PAGE) -> None:
    """Index the import graph of Python's standard library, query it, and draw the answer."""
    from condtruss.cli.stdlib_graph import import_graph

    graph = db.load(import_graph(), GRAPH, replace=True)
    note(f"Loaded the standard library's imports as {GRAPH!r}.")
    print(graph.build().headline(), end="\n\n")

    [(kc, kf)] = graph.levels(VERTEX, communities=True).query("least_conductance")[["kc", "kf"]].to_numpy()
    found = graph.community(VERTEX, kc, kf)
    print(overview(found, "Community"))
    triangles = f"{counted(found.kc, 'cycle triangle')} and {counted(found.kf, 'flow triangle')}"
    print(f"Each of those imports lies in at least {triangles}.\n")

    print("The largest groups at (1, 0), whose modules import each other in circles:")
    for members in graph.groups(kc=1, limit=5)["members"]:
        print(f"  {listed(members, 3)}")

    highest = graph.truss(VERTEX)
    print(f"\nThis Cypher finds the whole group of {VERTEX} at its highest level, in any Neo4j client:\n")
    print(graph.cypher("vertices", VERTEX, highest.kc, highest.kf))
    print(f"Try next:\n{_NEXT_STEPS}\n")
    try:
        found.to_html(html or _PAGE)
    except InputError as error:
        if html != _PAGE:
            raise
        note(f"{error} --html FILE draws the community elsewhere.")
    else:
        print(f"Open {html} in a browser to see the community, and to try other levels.")
