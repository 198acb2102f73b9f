"""An install that cannot be written to, for a user without a home."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
USE = """
import condtruss, pandas
print(condtruss.__file__)
print(condtruss.skylines(pandas.DataFrame({"source": [1, 2, 3], "target": [2, 3, 1]}))["kc"].tolist())
"""


@pytest.mark.slow
def test_help_and_kernels_work_without_a_compile_cache(tmp_path):
    package, skipped = tmp_path / "condtruss", shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "client", package, ignore=skipped)
    for folder in ("runtime", "database", "loader", "index", "queries"):
        shutil.copytree(ROOT / folder, package / folder, ignore=skipped)
    # A file where a folder must go stops root too, which permissions would not.
    for module in list(package.rglob("__init__.py")):
        (module.parent / "__pycache__").touch()
    (tmp_path / "home").touch()
    variables = {"PATH": os.environ["PATH"], "HOME": str(tmp_path / "home")}

    def output(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=variables, capture_output=True, text=True, check=True
        ).stdout

    assert "community" in output("-m", "condtruss", "--help")
    assert output("-c", USE).splitlines() == [str(package / "__init__.py"), "[1, 1, 1]"]
    assert not list(tmp_path.rglob("*.nbi"))
