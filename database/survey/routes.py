"""The ways in which a database's relationships lead from a label back to it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import all_graphs, is_own_label
from condtruss.database.statements import as_typed, fill, is_usable_name, quoted, statements_of

_CYPHER = statements_of(__name__)
_MOST_SAMPLES = 200
_RELATIONSHIPS_PER_SAMPLE = 2_000
_SOURCES_PER_TRIAL = 200
_PATHS_PER_SOURCE = 1_000


class Hop(NamedTuple):
    """Relationships of one type from one label to another. The numbers are estimates."""

    start: str
    type: str
    end: str
    relationships: int
    mutual: bool  # whether some have one back


class Step(NamedTuple):
    hop: Hop
    forward: bool

    @property
    def ends(self) -> tuple[str, str]:
        return (self.hop.start, self.hop.end) if self.forward else (self.hop.end, self.hop.start)

    def __str__(self) -> str:
        return f"-[:{as_typed(self.hop.type)}]->" if self.forward else f"<-[:{as_typed(self.hop.type)}]-"


Route = tuple[Step, ...]


def sample_hops(connection: Connection, preferred: Sequence[str] = ()) -> list[Hop]:
    """The hops of the user's own data, the most frequent first.

    A node with several labels goes by a preferred one, or else by the most common.
    """
    loaded = {graph.name for graph in all_graphs(connection) if not graph.attached}

    def counts(name: str) -> bool:
        return is_usable_name(name) and not is_own_label(name) and name not in loaded

    @cache
    def rank(label: str) -> tuple[bool, int]:
        return label in preferred, connection.read(fill(_CYPHER["nodes"], {"label": quoted(label)}))[0][0]

    def main(labels: list[str]) -> str | None:
        usable = sorted(filter(counts, labels))
        return max(usable, key=rank) if len(usable) > 1 else next(iter(usable), None)

    [(_, outline)] = connection.read(_CYPHER["outline"])
    starts = {(r.start_node["name"], r.type) for r in outline}
    starts = {(label, name) for label, name in starts if counts(label) and is_usable_name(name)}
    hops = []
    for label, name in sorted(starts, key=lambda start: (start[0] not in preferred, start))[:_MOST_SAMPLES]:
        statement = fill(_CYPHER["ends"], {"label": quoted(label), "type": quoted(name)})
        rows, ends = connection.read(statement, sample=_RELATIONSHIPS_PER_SAMPLE), Counter[str]()
        for row in rows:
            if main(row["starts"]) == label and (end := main(row["ends"])):
                ends[end] += row["total"] * row["seen"] // min(row["total"], _RELATIONSHIPS_PER_SAMPLE)
        mutual = any(row["mutual"] for row in rows)
        hops += [Hop(label, name, end, relationships, mutual) for end, relationships in ends.items()]
    return sorted(hops, key=lambda hop: (-hop.relationships, hop))


def routes(hops: list[Hop], label: str, length: int) -> Iterator[Route]:
    """The routes of that length from the label back to it, through other labels. Each goes only one way."""
    steps = [Step(hop, forward) for hop in hops for forward in (True, False)]

    def continued(route: Route, here: str) -> Iterator[Route]:
        if len(route) == length:
            yield route
            return
        passed = {step.ends[1] for step in route}
        for step in steps:
            start, end = step.ends
            if start == here and (end == label) == (len(route) == length - 1) and end not in passed:
                yield from continued((*route, step), end)

    def awkwardness(route: Route) -> tuple[object, ...]:
        return sum(not step.forward for step in route), [step.hop.type for step in route]

    for route in continued((), label):
        if awkwardness(route) <= awkwardness(tuple(Step(hop, not forward) for hop, forward in route[::-1])):
            yield route


def pattern_of(route: Route) -> str:
    between = "".join(f"{step}(:{as_typed(step.ends[1])})" for step in route[:-1])
    return f"(source){between}{route[-1]}(target)"


def estimate_arcs(connection: Connection, route: Route) -> int:
    """Roughly how many arcs the route gives, from those of a few sources."""
    names = {"label": quoted(route[0].ends[0]), "step": str(route[0]), "pattern": pattern_of(route)}
    limits = {"sample": _SOURCES_PER_TRIAL, "most": _PATHS_PER_SOURCE}
    [(arcs, steps)] = connection.read(fill(_CYPHER["trial"], names), **limits)
    return int(-(-arcs * route[0].hop.relationships // steps)) if steps else 0
