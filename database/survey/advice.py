"""The attach commands that fit a database, and a warning for a graph that leaves most of it out."""

import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import combinations, islice
from typing import NamedTuple

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import RawGraph, graph_names
from condtruss.database.raw.keys import NEW_KEY, Candidate, adding_a_key, candidate_keys
from condtruss.database.raw.lookup import raw_counts
from condtruss.database.statements import statements_of
from condtruss.database.survey.routes import Hop, Route, estimate_arcs, pattern_of, routes, sample_hops
from condtruss.runtime.errors import ServerError, TooLargeError, suggestion
from condtruss.runtime.terminal import counted, warn

_CYPHER = statements_of(__name__)
_MOST_LABELS = 20
_ROUTES_PER_LABEL = 12
_SAMPLE = 10_000


class Suggestion(NamedTuple):
    shape: str
    arcs: int  # roughly
    keys: list[str]  # the candidates
    prepare: str | None  # Cypher that must run first
    hint: str | None
    command: str


class Survey:
    """One look at a database. Nodes with several labels go by one of the `preferred`."""

    def __init__(self, connection: Connection, preferred: Sequence[str] = ()) -> None:
        self._connection = connection
        self._names = set(graph_names(connection))
        self._keys = cache(partial(candidate_keys, connection))
        self.hops = sample_hops(connection, preferred)

    def suggestions(self) -> list[Suggestion]:
        labels = list(dict.fromkeys(label for hop in self.hops for label in (hop.start, hop.end)))
        found = [each for label in labels[:_MOST_LABELS] for each in self.around(label)]
        found += self.across_labels()
        return sorted(found, key=lambda each: (each.shape.count("["), each.prepare is not None, -each.arcs))

    def around(self, label: str, types: Sequence[str] = ()) -> Iterator[Suggestion]:
        """Graphs of one label and up to two hops, or else three. With `types`, those that use one."""
        found = False
        for length in (1, 2, 3):
            if found and length == 3:
                return
            fitting = (
                route
                for route in routes(self.hops, label, length)
                if not types or any(step.hop.type in types for step in route)
            )
            for route in islice(fitting, _ROUTES_PER_LABEL):
                if arcs := estimate_arcs(self._connection, route):
                    found = True
                    yield self._along(route, arcs)

    def across_labels(self, types: Sequence[str] = ()) -> Iterator[Suggestion]:
        """Graphs of several labels, for a type that can lead on from where it ends, as OWNS does."""
        for name in types or dict.fromkeys(hop.type for hop in self.hops):
            hops = [hop for hop in self.hops if hop.type == name]
            labels = tuple(dict.fromkeys(label for hop in hops for label in (hop.start, hop.end)))
            if any(hop.start != hop.end for hop in hops) and {hop.start for hop in hops} & {
                hop.end for hop in hops
            }:
                ends = f"(:{'|'.join(labels)})"
                arcs = sum(hop.relationships for hop in hops)
                yield self._suggestion(f"{ends}-[:{name}]->{ends}", arcs, labels, [name], ["--type", name])

    def _along(self, route: Route, arcs: int) -> Suggestion:
        label, hop, pattern = route[0].ends[0], route[0].hop, pattern_of(route)
        options = ["--type", hop.type] if len(route) == 1 else ["--pattern", pattern]
        shape = re.sub(r"^\(source\)|\(target\)$", lambda _: f"(:{label})", pattern)
        found = self._suggestion(shape, arcs, (label,), [step.hop.type for step in route], options)
        if len(route) == 1 and not hop.mutual:
            return found._replace(hint="It is stored one way. If it means both, add --undirected.")
        return found

    def _suggestion(
        self, shape: str, arcs: int, labels: tuple[str, ...], types: list[str], options: list[str]
    ) -> Suggestion:
        keys: list[Candidate] = [key for label in labels for key in self._keys(label)[:1]]
        lacks_key = len(keys) < len(labels) or any(
            a.spellings & b.spellings for a, b in combinations(keys, 2)
        )
        names = [NEW_KEY] if lacks_key else [key.name for key in keys]
        words = ["condtruss", "attach", self._free_name([labels[0], *types])]
        words += [word for label in labels for word in ("--label", label)]
        words += [word for name in (names[:1] if len({*names}) == 1 else names) for word in ("--key", name)]
        if not lacks_key and not all(key.on_every_node for key in keys):
            words += ["--missing-keys", "skip"]
        candidates = list(dict.fromkeys(key.name for label in labels for key in self._keys(label)[:4]))
        prepare = adding_a_key(labels) if lacks_key else None
        return Suggestion(shape, arcs, candidates, prepare, None, shlex.join([*words, *options]))

    def _free_name(self, words: list[str]) -> str:
        name = stem = re.sub(r"\W+", "_", "_".join(dict.fromkeys(words)).lower())[:100]
        for number in range(2, len(self._names) + 2):
            if name in self._names:
                name = f"{stem}_{number}"
        self._names.add(name)
        return name


def warn_if_hollow(connection: Connection, graph: RawGraph, inside: int | None = None) -> None:
    """Warn if an attached graph has no arcs, or leaves out most relationships of its types.

    `inside` is how many it has, loops apart. Without it, a sample tells.
    """
    if inside is None:
        try:
            [(seen, kept)] = connection.read(
                graph.fill(_CYPHER["any" if graph.pattern else "share"]), sample=_SAMPLE
            )
        except TooLargeError:  # the build will tell
            return
        inside = kept * raw_counts(connection.read, graph)[1] // seen if seen > 1 else kept
    total = 0 if graph.pattern else connection.read(graph.fill(_CYPHER["total"]))[0][0]
    if inside and 2 * inside >= total:
        return
    left_out = f"leaves out about {total - inside:,} of the {counted(total, 'relationship')} of its types"
    advice = ""
    with suppress(ServerError):  # advice is not worth a failure
        advice = _way_out(connection, graph)
    warn(f"The graph {graph.name!r} {left_out if inside else 'has no arcs'}. {advice}".rstrip())


def undirected_hint(graph: RawGraph) -> str:
    """A last sentence, with its leading space, or nothing."""
    verb = "attach" if graph.attached else "load"
    return (
        ""
        if graph.undirected
        else f" If its arcs mean both ways, {verb} it with undirected=True (--undirected)."
    )


def _way_out(connection: Connection, graph: RawGraph) -> str:
    survey = Survey(connection, graph.labels)
    places = [_where(hop) for hop in survey.hops if hop.type in graph.types][:5]
    facts = f"{', and '.join(places)}. " if places else ""
    if graph.pattern:
        known = {hop.type for hop in survey.hops}
        for name in (name for name in graph.types if name not in known):
            facts += f"No relationship with the type {name!r} was seen{suggestion(name, known)} "
        facts += "Check the pattern's directions, labels and WHERE. "
    leading_out = [
        hop.type for hop in survey.hops if hop.type in graph.types and {hop.start, hop.end} - {*graph.labels}
    ]
    others = dict.fromkeys(
        label for hop in survey.hops if hop.type in graph.types for label in (hop.start, hop.end)
    )
    tries = [survey.across_labels(leading_out)] if leading_out else []
    tries += [survey.around(label, graph.types) for label in (*graph.labels, *others)]
    tries += [survey.around(label) for label in graph.labels]
    this_one = f"(:{graph.label})-[:{graph.types[0]}]->(:{graph.label})" if not graph.pattern else None
    for found in (found for each in tries for found in each if found.shape != this_one):
        first = f"Run `{found.prepare}`, and then" if found.prepare else "Try"
        return f"{facts}{first}: {found.command}"
    return f"{facts}`condtruss suggest` lists what can be attached."


def _where(hop: Hop) -> str:
    return f"{hop.type} goes from {hop.start} to {hop.end}"
