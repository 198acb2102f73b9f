"""Imports run one way: client -> queries -> index -> loader -> database -> runtime."""

import ast
from pathlib import Path

LAYERS = ["runtime", "database", "loader", "index", "queries", "client"]
ROOT = Path(__file__).parents[1]


def layers_imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
                package, folder, *_ = *name.split("."), None
                if package == "condtruss":
                    yield folder if folder in LAYERS else "client"


def test_imports_are_told_apart():
    source = (
        "import condtruss, os\nfrom condtruss import index\ndef f():\n from condtruss.loader.ids import x"
    )
    assert list(layers_imported(source)) == ["client", "index", "loader"]


def test_no_layer_imports_a_higher_one():
    for height, layer in enumerate(LAYERS):
        files = list((ROOT / layer).rglob("*.py"))
        assert files
        for file in files:
            assert set(layers_imported(file.read_text(encoding="utf-8"))) <= set(LAYERS[: height + 1]), file
