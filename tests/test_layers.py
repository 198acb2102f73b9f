"""Imports run one way, between the layers and between the folders within each."""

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


def folders_imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
                package, *path = name.split(".")
                if package == "condtruss":
                    path = path if path and path[0] in BELOW else ["client", *path]
                    yield next(folder for depth in (2, 1) if (folder := "/".join(path[:depth])) in BELOW)


def test_imports_are_told_apart():
    source = (
        "import condtruss, os\nfrom condtruss import index\ndef f():\n from condtruss.loader.ids import x"
    )
    assert list(folders_imported(source)) == ["client", "index", "loader"]
    source = "from condtruss.index.store import rows\nfrom condtruss.cli.main import run"
    assert list(folders_imported(source)) == ["index/store", "client/cli"]


def test_the_folders_form_no_circle_and_only_the_client_needs_the_loader():
    assert set(TopologicalSorter(BELOW).static_order()) == {module.parent.as_posix() for module in MODULES}
    for folder in BELOW:
        assert folder.startswith(("client", "loader")) or not any("loader" in f for f in allowed(folder))


@pytest.mark.parametrize("folder", BELOW)
def test_no_folder_imports_a_higher_one(folder):
    for module in MODULES:
        if module.parent.as_posix() == folder and module.as_posix() not in DOORS:
            imported = set(folders_imported((ROOT / module).read_text(encoding="utf-8")))
            assert imported <= allowed(folder), module
