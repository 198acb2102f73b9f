"""Report what a build or an update did."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from condtruss.index.store.metadata import IndexRecord
from condtruss.runtime.terminal import counted

Method: TypeAlias = Literal["rebuild", "recompute", "incremental", "unchanged"]


@dataclass(frozen=True)
class Report:
    """The index after a build, update or refresh, and how it got there.

    Attributes:
        method: "rebuild", "recompute", "incremental" or "unchanged".
        vertices, arcs, points, supernodes, superedges: How many the index has.
        ecr: The edge compression ratio: superedges per arc.
        kc_max, kf_max: The highest kc, and the highest kf, of any arc.
        added, removed: The arcs that an update or refresh brought into the index and took out of it.
        stale: Whether the graph is known to have changed again meanwhile.
        seconds: The time that each phase took.
        verified: Whether the whole graph was read. If not, others may have changed it unseen.
        nodes_created, nodes_deleted, relationships_created, relationships_deleted: By an update.
        nodes_skipped, relationships_skipped: What `missing_keys="skip"` left out when the graph was read.
        rows_not_stored: The rows of an update's `add` that repeated another row or a relationship.
    """

    method: Method
    vertices: int
    arcs: int
    points: int
    supernodes: int
    superedges: int
    ecr: float
    kc_max: int
    kf_max: int
    added: int
    removed: int
    stale: bool
    seconds: dict[str, float]
    verified: bool = False
    nodes_created: int = 0
    nodes_deleted: int = 0
    relationships_created: int = 0
    relationships_deleted: int = 0
    rows_not_stored: int = 0
    nodes_skipped: int = 0
    relationships_skipped: int = 0

    def headline(self) -> str:
        """Say in a sentence or two what was done.

        Returns:
            What the command line prints first.

        Examples:
            >>> import condtruss, pandas as pd
            >>> ring = pd.DataFrame({"source": list("abc"), "target": list("bca")})
            >>> condtruss.connect().load(ring, "ring", replace=True).build().headline()
            'Built afresh: 3 arcs in 1 supernode and 0 superedges, in ... s.'
        """
        how = {
            "rebuild": "Built afresh",
            "recompute": "Recomputed, and updated in place",
            "incremental": "Updated in place",
            "unchanged": "Nothing to change",
        }
        change = (
            f" (arcs added: {self.added:,}, removed: {self.removed:,})" if self.added or self.removed else ""
        )
        raw = [
            f"{verb} {counted(number, noun)}"
            for verb, number, noun in (
                ("created", self.relationships_created, "relationship"),
                ("created", self.nodes_created, "node"),
                ("deleted", self.relationships_deleted, "relationship"),
                ("deleted", self.nodes_deleted, "node"),
                ("passed over", self.rows_not_stored, "repeated row"),
            )
            if number
        ]
        return (
            f"{how[self.method]}{change}: {counted(self.arcs, 'arc')} "
            f"in {counted(self.supernodes, 'supernode')} "
            f"and {counted(self.superedges, 'superedge')}, in {sum(self.seconds.values()):.2f} s."
            + (f" In the graph itself, {', '.join(raw)}." if raw else "")
            + (
                f" Left out {counted(self.nodes_skipped, 'node')} without a key."
                if self.nodes_skipped
                else ""
            )
        )


class Stopwatch:
    """Adds up the seconds that each named phase takes."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[name] = self.seconds.get(name, 0) + time.perf_counter() - start


def index_counts(index: IndexRecord) -> dict[str, Any]:
    """Return the index's figures that both `Report` and `Status` show."""
    names = (
        "vertices",
        "arcs",
        "points",
        "supernodes",
        "superedges",
        "kc_max",
        "kf_max",
        "nodes_skipped",
        "relationships_skipped",
    )
    return {name: getattr(index, name) for name in names} | {"ecr": index.superedges / max(index.arcs, 1)}
