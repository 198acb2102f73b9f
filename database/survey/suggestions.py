"""Rank the graphs that could be attached, and write the command that attaches each."""

import re
import shlex
import time
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import combinations, islice
from typing import NamedTuple

from condtruss.database.connection import Connection
from condtruss.database.raw.catalog import graph_names
from condtruss.database.raw.keys import NEW_KEY, adding_a_key, candidate_keys
from condtruss.database.survey.routes import (
    Labels,
    Route,
    label_expression,
    labels_of,
    routes_across_labels,
    routes_around,
    sample_hops,
)
from condtruss.database.survey.triangles import MOST_NEIGHBOURS, Estimate, estimate
from condtruss.runtime.terminal import counted, progress, warn

COLUMNS = ["pattern", "label", "key", "arcs", "triangles", "note", "command"]

_SECONDS_FOR_ESTIMATES = 30
_ROUTES_LISTED, _ROUTES_TRIED = 1_000, 12  # for each label and length
_HUB_SIZE = 100
_FEW_MUTUAL = 0.02  # a relation that is stored one way may still have a few duplicates
_ONE_WAY = "It is stored one way. If it means both, add --undirected."


class Suggestion(NamedTuple):
    """A graph that could be attached. The fields are the columns of `condtruss suggest --format csv`."""

    shape: str  # the pattern, with labels in place of source and target
    arcs: int
    keys: list[str]  # the candidates
    prepare: str | None  # Cypher that must run first
    hint: str | None  # the note's line on --undirected
    command: str
    pattern: str
    label: str | list[str]
    key: str | list[str]
    triangles: int
    cycles: int
    note: str  # a line for each remark


class _Keys(NamedTuple):
    """How to name the nodes of a graph's labels."""

    names: list[str]  # one for all the labels, or one for each
    candidates: list[str]
    some_missing: bool
    prepare: str | None  # Cypher that adds a key, if no property is one


def suggestions(connection: Connection, flags: str = "") -> list[Suggestion]:
    """List the graphs that could be attached, best first. `flags` is added to the end of each command."""
    with progress("Sampling the database"):
        survey = Survey(connection, flags=flags)
        found = survey.suggestions(labels_of(survey.hops))
    if survey.untried:
        warn(
            f"The survey stopped after {_SECONDS_FOR_ESTIMATES} s, and left out the least promising "
            f"{counted(survey.untried, 'pattern')}."
        )
    return found


class Survey:
    """One look at a database. A node with several labels goes by one of the `preferred`."""

    def __init__(self, connection: Connection, preferred: Sequence[str] = (), flags: str = "") -> None:
        self._connection = connection
        self._flags = flags
        self._taken_names = set(graph_names(connection))
        self._candidate_keys = cache(partial(candidate_keys, connection))
        self.hops = sample_hops(connection, preferred)
        self.untried = 0  # the routes for which no time was left
        self._deadline = time.monotonic() + _SECONDS_FOR_ESTIMATES

    def suggestions(self, labels: Sequence[str], types: Sequence[str] = ()) -> list[Suggestion]:
        """List the graphs on one of the labels, best first. With `types`, only those that use one of them.

        A label gets routes of three hops only if no shorter one has triangles of its own.
        """

        def is_wanted(route: Route) -> bool:
            return bool({*labels} & {*route.labels}) and (not types or bool({*types} & {*route.types}))

        def around(label: str, length: int) -> list[Route]:
            listed = islice(filter(is_wanted, routes_around(self.hops, label, length)), _ROUTES_LISTED)
            return sorted(listed, key=_drawbacks)[:_ROUTES_TRIED]

        short = [route for length in (1, 2) for label in labels for route in around(label, length)]
        found = self._estimates([*filter(is_wanted, routes_across_labels(self.hops)), *short])
        served = {route.labels for route, each in found.items() if each.triangles and not _drawbacks(route)}
        found |= self._estimates(
            route for label in labels if (label,) not in served for route in around(label, 3)
        )
        ranked = sorted(found, key=lambda route: _rank(route, found[route]))
        return [self._suggestion(route, found[route]) for route in ranked]

    def _estimates(self, routes: Iterable[Route]) -> dict[Route, Estimate]:
        """Estimate the most promising routes first, while time is left. Those without arcs are dropped."""
        found = {}
        for route in sorted(routes, key=_drawbacks):
            if time.monotonic() > self._deadline:
                self.untried += 1
            elif (counts := estimate(self._connection, route)).arcs:
                found[route] = counts
        return found

    def _suggestion(self, route: Route, counts: Estimate) -> Suggestion:
        keys, ends = self._keys(route.labels), label_expression(route.labels)
        is_one_way = not route.is_symmetric and counts.mutual_arcs < _FEW_MUTUAL * counts.arcs
        command, notes = self._command(route, keys), _notes_on_triangles(route, counts)
        if is_one_way:
            notes.append(_ONE_WAY)
        if route.has_unknown_direction:
            notes.append("The model cannot tell which end is the source. For the other direction:")
            notes.append(self._command(route.reverse, keys))
        if keys.some_missing:
            notes.append('Some nodes have no key, so it needs missing_keys="skip" (--missing-keys skip).')
        if keys.prepare:
            notes.append(f"First add a key, in Cypher: {keys.prepare}")
        return Suggestion(
            shape=route.pattern(ends, ends),
            arcs=counts.arcs,
            keys=keys.candidates,
            prepare=keys.prepare,
            hint=_ONE_WAY if is_one_way else None,
            command=command,
            pattern=route.pattern(),
            label=_one_or_list(route.labels),
            key=_one_or_list(keys.names),
            triangles=counts.triangles,
            cycles=counts.cycles,
            note="\n".join(notes),
        )

    def _keys(self, labels: Labels) -> _Keys:
        """Choose each label's likeliest key, or a new one if a label has none or two labels share a value."""
        best = [key for label in labels for key in self._candidate_keys(label)[:1]]
        listed = list(dict.fromkeys(key.name for label in labels for key in self._candidate_keys(label)[:4]))
        if len(best) < len(labels) or any(a.spellings & b.spellings for a, b in combinations(best, 2)):
            return _Keys([NEW_KEY], listed, False, adding_a_key(labels))
        names = [key.name for key in best]
        some_missing = not all(key.on_every_node for key in best)
        return _Keys(names[:1] if len({*names}) == 1 else names, listed, some_missing, None)

    def _command(self, route: Route, keys: _Keys) -> str:
        words = ["condtruss", "attach", self._free_name([route.labels[0], *route.types])]
        words += [word for label in route.labels for word in ("--label", label)]
        words += [word for name in keys.names for word in ("--key", name)]
        words += ["--missing-keys", "skip"] if keys.some_missing else []
        words += ["--type", *route.types] if len(route.steps) == 1 else ["--pattern", route.pattern()]
        return shlex.join([*words, "--build"]) + self._flags

    def _free_name(self, words: list[str]) -> str:
        """Make a graph name from the words that neither the database nor an earlier suggestion has."""
        name = stem = re.sub(r"\W+", "_", "_".join(dict.fromkeys(words)).lower())[:100]
        for number in range(2, len(self._taken_names) + 2):
            if name in self._taken_names:
                name = f"{stem}_{number}"
        self._taken_names.add(name)
        return name


def _drawbacks(route: Route) -> int:
    """Count the reasons why a route's triangles say little about the data.

    A shared neighbour makes triangles by itself. If a node has only one such neighbour, as an account has
    one bank, the groups only repeat that fact. And if the shared neighbours are hubs, all meet all.
    """
    if not (shared := route.shared_neighbour()):
        return 0
    return 1 + (not route.has_several_at_each_end) + (shared[1] > _HUB_SIZE)


def _rank(route: Route, counts: Estimate) -> tuple[int, ...]:
    """Give the sort key of a route. A cycle counts twice, unless the route makes every triangle one."""
    evidence = counts.triangles + (0 if route.is_symmetric else counts.cycles)
    return not evidence, _drawbacks(route), -evidence, len(route.steps), -counts.arcs


def _notes_on_triangles(route: Route, counts: Estimate) -> list[str]:
    if not counts.triangles:
        return ["The sample has no triangles, so expect no tight groups."]
    if not (shared := route.shared_neighbour()):
        return [] if counts.cycles else ["No triangle in the sample is a cycle, so expect kc to be 0."]
    labels, size = shared
    text = f"Each ({label_expression(labels)}) joins about {size:,.0f} nodes, which alone makes triangles."
    return [text + (" The true counts are far higher." if size > MOST_NEIGHBOURS else "")]


def _one_or_list(names: Sequence[str]) -> str | list[str]:
    return names[0] if len(names) == 1 else list(names)
