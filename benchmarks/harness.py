"""What every suite shares. A suite is a module with run(bench)."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

import condtruss
from benchmarks import datasets

Result = TypeVar("Result")


@dataclass
class Bench:
    data: Path
    baseline: Path | None
    scratch: Path

    def path(self, name: str) -> Path:
        return self.data / datasets.FILES[name]

    def edges(self, name: str) -> pd.DataFrame:
        return condtruss.read_edges(self.path(name))[["source", "target"]]

    def expected(self, name: str) -> dict[str, Any]:
        return datasets.expected(self.data, name)


def timed(work: Callable[..., Result], *args: Any, **options: Any) -> tuple[float, Result]:
    start = time.perf_counter()
    result = work(*args, **options)
    return time.perf_counter() - start, result


def check(found: object, wanted: object, what: str) -> None:
    """End the run, with a failing exit code, on a wrong answer."""
    if found != wanted:
        raise SystemExit(f"Wrong answer for {what}: {found!r}, not {wanted!r}.")


def table(title: str, rows: Sequence[dict[str, Any]]) -> None:
    """Print rows as Markdown, ready for the docs."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        return f"{value:,}" if isinstance(value, int) else str(value)

    lines = [
        list(rows[0]),
        ["---"] * len(rows[0]),
        *([cell(value) for value in row.values()] for row in rows),
    ]
    print(f"\n### {title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)
