"""What users wait for, in the first release and in this checkout: by turns, and the best of three."""

import io
import json
import os
import random
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import condtruss
from benchmarks.harness import Bench, check, table

RELEASE = "cbdddc7"
_RUNS = 3
_QUERIES = 11
_ROOT = Path(__file__).parents[1]


def run(bench: Bench) -> None:
    for name in ("Slashdot", "Twitter"):
        compare(bench, name, _RUNS)


def compare(bench: Bench, name: str, runs: int) -> None:
    paths = {"release": str(_unpacked_release(bench.scratch / RELEASE)), "now": ""}
    points = condtruss.skylines(bench.edges(name)).query("kc >= 1 and kf >= 1")
    vertices = random.Random(0).sample(sorted(set(points["source"])), _QUERIES)
    for side, path in paths.items():
        if not (compiled := bench.scratch / f"compiled-{side}").exists():
            _one_run(bench, side, path)
            compiled.touch()
    results = {side: [] for side in paths}
    for _ in range(runs):
        for side, path in paths.items():
            results[side].append(_one_run(bench, side, path, bench.path(name), *vertices))
        check(*(found[-1]["answers"] for found in results.values()), f"the communities in {name}")
    rows = []
    for step in results["now"][0]["times"]:
        before, now = (min(run["times"][step] for run in found) for found in results.values())
        rows.append({"step": step, "release s": before, "now s": now, "speed-up": before / now})
    table(f"{name}, against release {RELEASE}, best of {runs}", rows)


def _unpacked_release(folder: Path) -> Path:
    """A folder for PYTHONPATH, with the release laid out as pip installs it."""
    if not (package := folder / "condtruss").exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=_ROOT, check=True, capture_output=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder / "source", filter="data")
        for layer in ("database", "loader", "index", "queries"):
            (folder / "source" / layer).rename(folder / "source" / "client" / layer)
        (folder / "source" / "client").rename(package)
    return folder


def _one_run(bench: Bench, side: str, path: str, *arguments: object) -> dict:
    shutil.rmtree(home := bench.scratch / "passing", ignore_errors=True)
    variables = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
    variables |= {"CONDTRUSS_HOME": str(home), "PYTHONPATH": path}
    if side == "release":
        variables["NUMBA_CACHE_DIR"] = str(bench.scratch / "kernels-of-the-release")
    command = [sys.executable, "-P", str(_ROOT / "benchmarks" / "first_answers.py"), *map(str, arguments)]
    return json.loads(subprocess.run(command, env=variables, check=True, stdout=subprocess.PIPE).stdout)
