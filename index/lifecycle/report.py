"""What a build or an update did."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from condtruss.index.store.record import IndexRecord

Method: TypeAlias = Literal["rebuild", "recompute", "incremental", "unchanged"]


@dataclass(frozen=True)
class Report:
    """The index after a build, update or refresh, and how it got there."""

    method: Method
    vertices: int
    arcs: int
    points: int
    supernodes: int
    superedges: int
    ecr: float  # the edge compression ratio: superedges per arc
    kc_max: int
    kf_max: int
    added: int  # arcs, by an update or refresh
    removed: int
    stale: bool  # the graph changed again meanwhile
    seconds: dict[str, float]  # by phase

    def headline(self) -> str:
        how = {
            "rebuild": "Built afresh",
            "recompute": "Recomputed, and updated in place",
            "incremental": "Updated in place",
            "unchanged": "Nothing to change",
        }
        change = (
            f" (arcs added: {self.added:,}, removed: {self.removed:,})" if self.added or self.removed else ""
        )
        return (
            f"{how[self.method]}{change}: {self.arcs:,} arcs in {self.supernodes:,} supernodes "
            f"and {self.superedges:,} superedges, in {sum(self.seconds.values()):.2f} s."
        )


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[name] = self.seconds.get(name, 0) + time.perf_counter() - start


def index_counts(index: IndexRecord) -> dict[str, Any]:
    names = ("vertices", "arcs", "points", "supernodes", "superedges", "kc_max", "kf_max")
    return {name: getattr(index, name) for name in names} | {"ecr": index.superedges / max(index.arcs, 1)}
