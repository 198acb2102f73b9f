"""Estimate the arcs and triangles of the graph that a route defines, with a bounded amount of reading.

A uniform sample of a large sparse graph's arcs holds no triangle, even where the graph has many. So we sample
arcs, fetch the neighbours of both ends from the whole graph, and count the common ones. The figures are exact
for a graph of a few hundred vertices with low degrees. They are too low where there are hubs, since only
some of a hub's neighbours are read.
"""

import math
import random
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from condtruss.database.connection import Connection
from condtruss.database.statements import fill, quoted, statements_of
from condtruss.database.survey.routes import Route, Step

MOST_NEIGHBOURS = 500  # of one node, at each step

_CYPHER = statements_of(__name__)
_NEIGHBOURS_PER_ROUTE = 100_000
_ARCS_PER_SOURCE = 8
_FIRST_BATCH, _LARGEST_BATCH = 4, 128  # sources


class Estimate(NamedTuple):
    """Counts for the whole graph. A triangle is three vertices that are adjacent, whichever way."""

    arcs: int
    mutual_arcs: int  # those whose reverse is an arc too
    triangles: int
    cycles: int  # the triangles that hold a directed cycle


class _Neighbours(NamedTuple):
    successors: set[int]
    predecessors: set[int]
    first_steps: int  # the relationships by which the route leaves the node


class _RouteReader:
    """Fetches nodes' neighbours along a route, once for each node, and counts how many it has fetched."""

    def __init__(self, connection: Connection, route: Route) -> None:
        chains = {"forward": route.steps, "backward": route.reverse.steps, "first_step": route.steps[:1]}
        names = {name: _chain(steps) for name, steps in chains.items()} | {"last": f"n{len(route.steps)}"}
        self._connection, self._statement = connection, fill(_CYPHER["neighbours"], names)
        self.known: dict[int, _Neighbours] = {}
        self.fetched = 0

    def fetch(self, node_ids: Sequence[int]) -> None:
        if not (new := list({*node_ids} - self.known.keys())):
            return
        self.known |= dict.fromkeys(new, _Neighbours(set(), set(), 0))  # stays for a node that was deleted
        rows = self._connection.read(self._statement, node_ids=new, most=MOST_NEIGHBOURS)
        for node_id, successors, predecessors, first_steps in rows:
            own = {node_id}
            self.known[node_id] = _Neighbours({*successors} - own, {*predecessors} - own, first_steps)
            self.fetched += len(successors) + len(predecessors)


def estimate(connection: Connection, route: Route) -> Estimate:
    """Count at the sources of the first step's sampled relationships, and scale up to all relationships."""
    reader, chance = _RouteReader(connection, route), random.Random(0)
    times_sampled = Counter(route.steps[0].sampled_starts())
    waiting = chance.sample(sorted(times_sampled), len(times_sampled))
    counts, relationships, batch_size = np.zeros(len(Estimate._fields)), 0, _FIRST_BATCH
    while waiting and batch_size > 0:
        sources, waiting = waiting[:batch_size], waiting[batch_size:]
        reader.fetch(sources)
        successors = [sorted(reader.known[source].successors) for source in sources]
        chosen = [chance.sample(each, min(len(each), _ARCS_PER_SOURCE)) for each in successors]
        reader.fetch([target for targets in chosen for target in targets])
        for source, targets in zip(sources, chosen, strict=True):
            own = reader.known[source]
            relationships += times_sampled[source]
            for target in targets:
                # A source with many relationships is sampled often, and the division makes up for that.
                weight = times_sampled[source] / max(own.first_steps, 1) * len(own.successors) / len(targets)
                counts += np.multiply(weight, _shares(own, reader.known[target], target in own.predecessors))
        # The next batch is about as large as the rest of the budget allows.
        done = len(times_sampled) - len(waiting)
        affordable = done * (_NEIGHBOURS_PER_ROUTE - reader.fetched) // (reader.fetched + 1)
        batch_size = min(2 * batch_size, _LARGEST_BATCH, affordable)
    counts *= route.steps[0].hop.relationships / relationships
    return Estimate(*(math.ceil(round(count, 6)) for count in counts.tolist()))


def _shares(source: _Neighbours, target: _Neighbours, is_mutual: bool) -> tuple[float, ...]:
    """Compute what one arc adds to each count. A triangle has three sides, and a side one or two arcs."""
    common = (source.successors | source.predecessors) & (target.successors | target.predecessors)
    on_cycles = target.successors & source.predecessors
    if is_mutual:
        on_cycles |= source.successors & target.predecessors
    share = 1 / (6 if is_mutual else 3)
    return 1, is_mutual, share * len(common), share * len(on_cycles)


def _chain(steps: Sequence[Step]) -> str:
    """Write the Cypher that follows the steps from the node n0 to n1, n2 and so on."""
    return "".join(
        fill(
            _CYPHER["step"],
            {
                "here": f"n{at}",
                "next": f"n{at + 1}",
                "arrow": str(step),
                "label": "|".join(map(quoted, step.end)),
            },
        )
        for at, step in enumerate(steps)
    )
