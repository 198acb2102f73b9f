"""The command `demo`, which goes the whole way through Neo4j on a graph that every Python has."""

import ast
import sys
import sysconfig
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from condtruss.cli.answer_output import answer_in_words
from condtruss.cli.options import Connected, Html
from condtruss.cli.output import listed
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted, note, progress

if TYPE_CHECKING:
    import pandas as pd

GRAPH, VERTEX = "stdlib_demo", "asyncio.tasks"
_PAGE = Path(f"{GRAPH}.html")
_TEST_FOLDERS = {"test", "tests", "idle_test"}

_NEXT_STEPS = f"""\
  condtruss levels {GRAPH} {VERTEX} --communities
  condtruss community {GRAPH} {VERTEX} --explain asyncio.locks
  condtruss groups {GRAPH} --html groups.html
  condtruss related {GRAPH} email.message --limit 20 --html email.html
  condtruss server start --browser      # then paste the query above

With your own data:
  condtruss groups --file edges.csv     # in memory, with no database
  condtruss load edges.csv --build      # or keep it in Neo4j"""


def demo(db: Connected, html: Html = _PAGE) -> None:
    """Index the import graph of Python's standard library, query it, and draw the answer.

    It loads the graph into Neo4j as stdlib_demo, replacing any of that name. If no other server is named, it
    starts the local one, which is downloaded the first time.
    """
    graph = db.load(_import_graph(), GRAPH, replace=True)
    note(f"Loaded the standard library's imports as {GRAPH!r}.")
    print(graph.build().headline(), end="\n\n")

    [(kc, kf)] = graph.levels(VERTEX, communities=True).query("least_conductance")[["kc", "kf"]].to_numpy()
    found = graph.community(VERTEX, kc, kf)
    print(answer_in_words(found, "Community"))
    triangles = f"{counted(found.kc, 'cycle triangle')} and {counted(found.kf, 'flow triangle')}"
    print(f"Each of those imports lies in at least {triangles}.\n")

    print("The largest groups at (1, 0), whose modules import each other in circles:")
    for members in graph.groups(kc=1, limit=5)["members"]:
        print(f"  {listed(members, 3)}")

    print("\nThis Cypher finds the same community, in any Neo4j client:\n")
    print(f"  CALL condtruss.community('{GRAPH}', ['{VERTEX}'], {{kc: {found.kc}, kf: {found.kf}}})\n")
    if not db._local:
        print("Your server needs our procedures for that: `condtruss plugin --help` says how to add them.\n")
    print(f"Try next:\n{_NEXT_STEPS}\n")
    try:
        found.to_html(html or _PAGE)
    except InputError as error:
        if html != _PAGE:
            raise
        note(f"{error} --html FILE draws the community elsewhere.")
    else:
        print(f"Open {html} in a browser to see the community, and to try other levels.")


def _import_graph() -> "pd.DataFrame":
    """Find which module of the running Python's standard library imports which."""
    import pandas as pd

    root = Path(sysconfig.get_path("stdlib"))
    files = {
        ".".join(parts).removesuffix(".__init__"): file
        for top in sorted(sys.stdlib_module_names)
        for file in (*root.glob(f"{top}.py"), *sorted((root / top).rglob("*.py")))
        if _TEST_FOLDERS.isdisjoint(parts := file.relative_to(root).with_suffix("").parts)
    }
    arcs = set()
    with progress("Reading the standard library", len(files)) as advance:
        for module, file in files.items():
            package = module if file.name == "__init__.py" else module.rpartition(".")[0]
            for candidates in _imports(file, package):
                if imported := next((name for name in candidates if name in files), None):
                    arcs.add((module, imported))
            advance(1)
    return pd.DataFrame(sorted(arcs), columns=["source", "target"])


def _imports(file: Path, package: str) -> Iterator[list[str]]:
    """Yield the modules that each import may mean: `from a import b` means a.b, or else a."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(file.read_bytes())
    except (SyntaxError, OSError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ([alias.name] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package.rsplit(".", node.level - 1)[0] if node.level else None
            origin = ".".join(filter(None, (base, node.module)))
            yield from ([f"{origin}.{alias.name}", origin] for alias in node.names)
