"""Imports run one way: between the layers, between the folders within each, and between modules."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# What each folder may import, besides itself and all that those may.
BELOW = {
    "runtime": [],
    "database": ["runtime"],
    "database/local": ["database"],
    "database/raw": ["database"],
    "database/survey": ["database/raw"],
    "loader/content": ["database/raw"],
    "loader/values": ["loader/content"],
    "loader/edges": ["loader/values"],
    "loader/tables": ["loader/edges"],
    "loader/formats": ["loader/tables"],
    "loader/writing": ["loader/edges", "database/local"],
    "loader": ["loader/formats"],
    "index": ["runtime"],
    "index/peeling": ["index"],
    "index/incremental": ["index"],
    "index/partitioned": ["index/peeling", "index/incremental"],
    "index/decomposition": ["index/partitioned"],
    "index/summary": ["index"],
    "index/store": ["index/summary", "database/raw"],
    "index/lifecycle": ["index/store", "index/decomposition", "database/survey"],
    "queries/search": ["index"],
    "queries/related": ["queries/search"],
    "queries": ["queries/search", "queries/related", "index/store"],
    "plugin": ["queries", "database/local"],
    "client/pictures": ["queries"],
    "client": ["client/pictures", "index/lifecycle", "loader", "loader/writing", "plugin"],
    "client/cli": ["client"],
}
# These only keep an import of a released program working, or start the command line.
DOORS = {"database/errors.py", "index/report.py", "client/__main__.py"}
MODULES = [
    file.relative_to(ROOT)
    for layer in {folder.split("/")[0] for folder in BELOW}
    for file in (ROOT / layer).rglob("*.py")
]


def allowed(folder):
    return {folder}.union(*map(allowed, BELOW[folder]))


def imports(node):
    """Every import that can run, also inside functions. Those for the type checker alone never do."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield node
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


def modules_named(statements):
    for node in statements:
        assert not getattr(node, "level", 0), "imports are absolute"
        for alias in node.names:
            name = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
            package, *path = name.split(".")
            if package == "condtruss":
                path = Path(*path) if path and path[0] in BELOW else Path("client", *path)
                files = (file for p in (path, path.parent) for file in (Path(f"{p}.py"), p / "__init__.py"))
                yield next(file for file in files if file in MODULES)


def parsed(module):
    return ast.parse((ROOT / module).read_text(encoding="utf-8"))


def test_imports_inside_functions_are_seen():
    source = """
import condtruss, os
from condtruss.index.store import rows
if TYPE_CHECKING:
    from condtruss.graph import Graph
def later():
    from condtruss.cli.main import run
"""
    found = [module.as_posix() for module in modules_named(imports(ast.parse(source)))]
    assert found == ["client/__init__.py", "index/store/rows.py", "client/cli/main.py"]


def test_the_modules_form_no_circle():
    imported = {module: set(modules_named(imports(parsed(module)))) for module in MODULES}
    assert len([*TopologicalSorter(imported).static_order()]) == len(MODULES)


def test_the_folders_form_no_circle_and_only_the_client_needs_the_loader():
    assert set(TopologicalSorter(BELOW).static_order()) == {module.parent.as_posix() for module in MODULES}
    for folder in BELOW:
        assert folder.startswith(("client", "loader")) or not any("loader" in f for f in allowed(folder))


@pytest.mark.parametrize("folder", BELOW)
def test_no_folder_imports_a_higher_one(folder):
    for module in MODULES:
        if module.parent.as_posix() == folder and module.as_posix() not in DOORS:
            nodes = ast.walk(parsed(module))
            imported = modules_named(node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom))
            assert {file.parent.as_posix() for file in imported} <= allowed(folder), module
