import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
COMPILING = {"kernel", "inlined", "step", "inlined_step"}
SOURCES = {
    "__init__": "",
    "constants": "FACTOR = 2",
    "callee": """
from typing import NamedTuple
from condtruss.constants import FACTOR
from condtruss.runtime.compiler import inlined
class Box(NamedTuple):
    number: int
@inlined
def scaled(box):
    return FACTOR * box.number
boxed = Box
""",
    "caller": """
from condtruss import (
    callee,
)
from condtruss.runtime.compiler import kernel
scaled, boxed = callee.scaled, callee.boxed
@kernel
def run(box):
    return scaled(box)
""",
}
USE = "from condtruss.caller import *; print(run(boxed(10)), len(run.stats.cache_hits))"


def test_every_kernel_says_what_it_does():
    kernels = {
        f"{file.name}: {node.name}": ast.get_docstring(node)
        for folder in ("index", "queries")
        for file in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.FunctionDef) and COMPILING & set(map(ast.unparse, node.decorator_list))
    }
    assert "cascade.py: peel_to" in kernels
    assert [name for name, text in kernels.items() if not text] == []


@pytest.mark.slow
def test_the_cache_follows_what_a_kernel_imports_and_keeps_nothing_outdated(tmp_path):
    package = tmp_path / "condtruss"
    shutil.copytree(ROOT / "runtime", package / "runtime", ignore=shutil.ignore_patterns("__pycache__"))
    for name, text in SOURCES.items():
        (package / f"{name}.py").write_text(text)

    def result_and_hits():
        variables = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        command = [sys.executable, "-B", "-c", USE]
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).split()

    assert result_and_hits() == ["20", "0"]
    (package / "unrelated.py").write_text("FACTOR = 5")
    os.utime(package / "caller.py", (0, 0))
    assert result_and_hits() == ["20", "1"]

    for left in ("caller.run-7.py311.nbi", "vanished.run-7.py311.1.nbc"):
        (package / "__pycache__" / left).write_text("not a pickle")
    (package / "constants.py").write_text("FACTOR = 3")
    assert result_and_hits() == ["30", "0"]

    # The index on disk names the class Box, and could not be unpickled without it.
    (package / "callee.py").write_text(SOURCES["callee"].replace("Box", "Bag").replace("*", "+"))
    assert result_and_hits() == ["13", "0"]
    assert sorted(file.suffix for file in (package / "__pycache__").iterdir()) == [".lock", ".nbc", ".nbi"]
