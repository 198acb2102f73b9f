"""The two parts of the build that pyproject.toml cannot say: finding the packages, and a clean folder."""

from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools import setup

# client/ installs as `condtruss`, and each other top folder as `condtruss.<folder>`.
FOLDERS = {"condtruss": "client"} | {
    f"condtruss.{folder}": folder
    for folder in ("database", "index", "loader", "plugin", "queries", "runtime")
}
PACKAGES = [
    ".".join([package, *file.parent.relative_to(folder).parts])
    for package, folder in FOLDERS.items()
    for file in sorted(Path(folder).rglob("__init__.py"))
]

# Setuptools never empties build/lib, so modules that were since deleted would end up in the wheel.
with TemporaryDirectory() as empty:
    setup(packages=PACKAGES, package_dir=FOLDERS, options={"build": {"build_base": empty}})
