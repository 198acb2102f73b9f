"""python -m benchmarks --data FOLDER --baseline PROGRAM [SUITE ...]"""

import argparse
import importlib
import tempfile
from pathlib import Path

from benchmarks.harness import Bench

SUITES = (
    "skylines",
    "reading",
    "building",
    "sizes",
    "loading",
    "updating",
    "querying",
    "experiments",
    "related",
    "scaling",
    "synthetic",
)


def main() -> None:
    parser = argparse.ArgumentParser(description="Check answers, then print figures as Markdown tables.")
    parser.add_argument("--data", type=Path, required=True, help="the real graphs, with expected.json")
    parser.add_argument("--baseline", type=Path, required=True, help="the compiled C++ baseline")
    parser.add_argument("--scratch", type=Path, help="keep the loaded servers here, for the next run to use")
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; default: all"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite {unknown.pop()!r}")
    with tempfile.TemporaryDirectory() as temporary:
        scratch = (arguments.scratch or Path(temporary)).resolve()
        scratch.mkdir(parents=True, exist_ok=True)
        bench = Bench(arguments.data.resolve(), arguments.baseline.resolve(), scratch)
        for suite in arguments.suites or SUITES:
            importlib.import_module(f"benchmarks.{suite}").run(bench)


if __name__ == "__main__":
    main()
