"""The demo's graph: which module of the running Python's standard library imports which."""

import ast
import sys
import sysconfig
import warnings
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from condtruss.runtime.terminal import progress

_TEST_FOLDERS = {"test", "tests", "idle_test"}


def import_graph() -> pd.DataFrame:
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
    """For each imported name, the modules that it may mean: `from a import b` means a.b, or else a."""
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
