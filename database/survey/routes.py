"""Sample a database's relationships, and list the routes along them from a label back to that label.

A route is what the literature on heterogeneous networks calls a meta-path. Each path along it is an arc.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate
from statistics import fmean
from typing import NamedTuple, TypeAlias

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import all_graphs, is_own_label
from condtruss.database.statements import as_typed, fill, is_usable_name, quoted, statements_of

Labels: TypeAlias = tuple[str, ...]

_CYPHER = statements_of(__name__)
_MOST_SAMPLES = 200
_RELATIONSHIPS_PER_SAMPLE = 2_000
_MOST_SCANNED_PER_SAMPLE, _MOST_SCANNED = 2_000_000, 10_000_000
_SEVERAL = 1.1  # a mean degree under this is one, with a few faults in the data


class End(NamedTuple):
    """One end of a sampled relationship."""

    node_id: int
    degree: int  # the node's relationships of that type and direction


@dataclass(frozen=True, eq=False)
class Hop:
    """The relationships of one type between two labels, with an estimate of their number and a sample."""

    start: Labels
    type: str
    end: Labels
    relationships: int
    sample: list[tuple[End, End]]

    @cached_property
    def degrees(self) -> list[float]:
        """The mean degree at a relationship's start, and at its end."""
        return [fmean(end.degree for end in ends) for ends in zip(*self.sample, strict=True)]


class Step(NamedTuple):
    """A hop that is followed along or against its direction."""

    hop: Hop
    forward: bool

    @property
    def start(self) -> Labels:
        return self.hop.start if self.forward else self.hop.end

    @property
    def end(self) -> Labels:
        return self.reverse.start

    @property
    def reverse(self) -> "Step":
        return Step(self.hop, not self.forward)

    @property
    def fan_out(self) -> float:
        """How many relationships the step can follow from one node, on average."""
        return self.hop.degrees[not self.forward]

    def sampled_starts(self) -> list[int]:
        """List the id of the node where the step starts, for each sampled relationship."""
        return [ends[not self.forward].node_id for ends in self.hop.sample]

    def __str__(self) -> str:
        return f"-[:{as_typed(self.hop.type)}]->" if self.forward else f"<-[:{as_typed(self.hop.type)}]-"


class Route(NamedTuple):
    """Steps that lead from a label back to it."""

    steps: tuple[Step, ...]

    @property
    def labels(self) -> Labels:
        return self.steps[0].start

    @property
    def types(self) -> list[str]:
        return [step.hop.type for step in self.steps]

    @property
    def reverse(self) -> "Route":
        return Route(tuple(step.reverse for step in reversed(self.steps)))

    @property
    def is_symmetric(self) -> bool:
        return self == self.reverse

    @property
    def has_unknown_direction(self) -> bool:
        """Whether its relationships point both ways, so that only their meaning tells source from target."""
        return len({step.forward for step in self.steps}) > 1 and not self.is_symmetric

    @property
    def has_several_at_each_end(self) -> bool:
        """Whether a source has several first steps, and a target several last ones."""
        return min(self.steps[0].fan_out, self.reverse.steps[0].fan_out) > _SEVERAL

    def shared_neighbour(self) -> tuple[Labels, float] | None:
        """Find a label on the way whose nodes each join several sources to several targets, and how many.

        Such a route is a projection of a bipartite graph, as the co-actors of films are. It has triangles
        whatever the data say. There is no such label where a node stands for one event, like a payment.
        """
        sources = accumulate((step.reverse.fan_out for step in self.steps[:-1]), max)
        targets = reversed([*accumulate((step.fan_out for step in self.steps[:0:-1]), max)])
        sizes = zip(map(min, sources, targets), (step.end for step in self.steps), strict=False)
        size, labels = max(sizes, default=(1, ()))
        return (labels, size) if size > _SEVERAL else None

    def pattern(self, source: str = "source", target: str = "target") -> str:
        between = "".join(f"{step}({label_expression(step.end)})" for step in self.steps[:-1])
        return f"({source}){between}{self.steps[-1]}({target})"


def label_expression(labels: Labels) -> str:
    return f":{'|'.join(map(as_typed, labels))}"


def sample_hops(connection: Connection, preferred: Sequence[str] = ()) -> list[Hop]:
    """Find the hops of the user's own data, the most frequent first. Each has one label at each end.

    A node with several labels goes by a preferred one, or else by the most common.
    """
    loaded = {graph.name for graph in all_graphs(connection) if not graph.attached}

    def is_users(label: str) -> bool:
        return is_usable_name(label) and not is_own_label(label) and label not in loaded

    @cache
    def rank(label: str) -> tuple[bool, int]:
        return label in preferred, connection.read(fill(_CYPHER["nodes"], {"label": quoted(label)}))[0][0]

    def main_label(labels: list[str]) -> str | None:
        usable = sorted(filter(is_users, labels))
        return max(usable, key=rank) if len(usable) > 1 else next(iter(usable), None)

    [(_, outline)] = connection.read(_CYPHER["outline"])
    listed = {(r.start_node["name"], r.type) for r in outline}
    starts = [(label, name) for label, name in listed if is_users(label) and is_usable_name(name)]
    starts = sorted(starts, key=lambda start: (start[0] not in preferred, start))[:_MOST_SAMPLES]
    hops = []
    for label, name in starts:
        rows = connection.read(
            fill(_CYPHER["sample"], {"label": quoted(label), "type": quoted(name)}),
            sample=_RELATIONSHIPS_PER_SAMPLE,
            scanned=min(_MOST_SCANNED_PER_SAMPLE, _MOST_SCANNED // len(starts)),
        )
        by_end = defaultdict[str, list[tuple[End, End]]](list)
        for row in rows:
            if main_label(row["starts"]) == label and (end := main_label(row["ends"])):
                by_end[end] += [(End(a, out), End(b, into)) for a, b, out, into in row["sampled"]]
        sampled = sum(len(row["sampled"]) for row in rows)
        for end, sample in by_end.items():
            hops.append(Hop((label,), name, (end,), rows[0]["total"] * len(sample) // sampled, sample))
    return sorted(hops, key=lambda hop: (-hop.relationships, hop.start, hop.type, hop.end))


def labels_of(hops: Iterable[Hop]) -> Labels:
    return tuple(dict.fromkeys(label for hop in hops for label in (*hop.start, *hop.end)))


def routes_around(hops: list[Hop], label: str, length: int) -> Iterator[Route]:
    """Yield the routes of that length from the label back to it, through other labels.

    Of a route and its reverse, it gives the one that goes less against the relationships' direction.
    """
    steps_from = defaultdict[Labels, list[Step]](list)
    for step in (Step(hop, forward) for hop in hops for forward in (True, False)):
        steps_from[step.start].append(step)

    def continued(steps: tuple[Step, ...], here: Labels) -> Iterator[Route]:
        if len(steps) == length:
            yield Route(steps)
            return
        passed = {step.end for step in steps}
        for step in steps_from[here]:
            only_returns = steps[-1:] == (step.reverse,) and step.fan_out == 1
            is_last = len(steps) == length - 1
            if (step.end == (label,)) == is_last and step.end not in passed and not only_returns:
                yield from continued((*steps, step), step.end)

    def order(route: Route) -> tuple[int, list[str]]:
        return sum(not step.forward for step in route.steps), route.types

    return (route for route in continued((), (label,)) if order(route) <= order(route.reverse))


def routes_across_labels(hops: list[Hop]) -> Iterator[Route]:
    """Yield a route of several labels for each type that can lead on from where it ends, as OWNS can."""
    for name in dict.fromkeys(hop.type for hop in hops):
        own = [hop for hop in hops if hop.type == name]
        leads_on = {hop.start for hop in own} & {hop.end for hop in own}
        if leads_on and any(hop.start != hop.end for hop in own):
            labels, sample = labels_of(own), [ends for hop in own for ends in hop.sample]
            merged = Hop(labels, name, labels, sum(hop.relationships for hop in own), sample)
            yield Route((Step(merged, True),))
