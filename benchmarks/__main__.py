"""python -m benchmarks [--data FOLDER] [SUITE ...]"""

import argparse
import importlib
import tempfile
from pathlib import Path

from benchmarks.harness import Bench
from benchmarks.reference.baseline import Baseline

SUITES = (
    "skylines",
    "peers",
    "reading",
    "in_memory",
    "building",
    "loading",
    "patterns",
    "updating",
    "querying",
    "cypher_community",
    "locality",
    "experiments",
    "related",
    "critical_path",
    "scaling",
    "synthetic",
)


def main() -> None:
    parser = argparse.ArgumentParser(description="Check answers, then print figures as Markdown tables.")
    parser.add_argument(
        "--data", type=Path, help="the real graphs, with expected.json; default: synthetic ones"
    )
    parser.add_argument("--scratch", type=Path, help="keep the loaded servers here, for the next run to use")
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; default: all"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite {unknown.pop()!r}")
    with tempfile.TemporaryDirectory() as temporary:
        # Apart, so that a server kept from one kind of run never passes for the other.
        scratch = (arguments.scratch or Path(temporary)).resolve() / (
            "real" if arguments.data else "synthetic"
        )
        scratch.mkdir(parents=True, exist_ok=True)
        bench = Bench(arguments.data and arguments.data.resolve(), Baseline(scratch), scratch)
        for suite in arguments.suites or SUITES:
            if not bench.data:
                print(
                    f"\n## {suite}, on synthetic graphs: a name only says whose size a graph has", flush=True
                )
            importlib.import_module(f"benchmarks.{suite}").run(bench)


if __name__ == "__main__":
    main()
