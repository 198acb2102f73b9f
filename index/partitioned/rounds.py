"""Skylines in parts. The modules beside this one are its phases:

cutting (neighbour_rows, clustering) → rounds of lowering (workspace, heights) → ledger

Every arc starts with an upper bound on its skyline. In a round, each part whose halo has changed lowers its
own bounds as far as they go. Bounds never fall below the truth, and once no part has anything to do they all
support each other, so they are the skylines. The caller's ledger has every bound, so a part that is lost is
just sent again.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import count
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.partitioned.part import Lowered, Part, PartState
from condtruss.index.partitioned.partitioning import cut, survey
from condtruss.index.partitioned.spill_files import Shelf
from condtruss.index.partitioned.upper_bounds import Ledger
from condtruss.index.peeling.pairs import ABSENT
from condtruss.runtime.arrays import Int16s
from condtruss.runtime.terminal import progress
from condtruss.runtime.threads import Threads

Outcomes: TypeAlias = Generator[tuple[int, Lowered | None], None, None]


class Visit(NamedTuple):
    """One part's turn in a round."""

    number: int
    state: PartState | None  # None if the crew has it from the part's last visit
    halo: Lowered


class Crew(Protocol):
    """Whatever keeps the parts and lowers them: this process's threads, or a cluster's workers."""

    def sizes(self, least_bytes: int) -> tuple[int, int]:
        """Choose the most bytes of a part and the least number of parts, or refuse for want of memory."""

    def visit(self, visits: Iterator[Visit], shelf: Shelf) -> Outcomes:
        """Run `lower` for each visit. Yield the part's number with what fell, or with None if it was lost."""


def decompose_in_parts(arcs: Arcs, crew: Crew, threads: Threads) -> Skylines:
    """Cut the graph on these threads, and have the crew lower its parts until the skylines are exact."""
    with Shelf() as shelf:
        numbers, ceilings = _cut_onto(shelf, arcs, crew, threads)
        ledger = Ledger(ceilings)
        del ceilings
        told: dict[int, int] = {}  # by part that the crew has: the ledger's time when it was last visited
        for round_number in count(1):
            is_quiet = True
            with (
                progress(f"Skylines, round {round_number}", len(numbers)) as advance,
                closing(crew.visit(_visits(numbers, told, shelf, ledger, advance), shelf)) as outcomes,
            ):
                for number, fallen in outcomes:
                    is_quiet = False
                    if fallen is None:
                        del told[number]
                    else:
                        ledger.record(fallen)
            if is_quiet:
                break
    return ledger.close()


def _cut_onto(shelf: Shelf, arcs: Arcs, crew: Crew, threads: Threads) -> tuple[list[int], Int16s]:
    """Put the parts on the shelf. Return their numbers and the arcs' ceilings."""

    def keep(number: int, part: Part) -> None:
        darts = np.flatnonzero(~part.owned.repeat(2) & (part.pairs.arcs != ABSENT)).astype(np.uint32)
        shelf.put("part", number, part)
        shelf.put("halo", number, (darts, part.pairs.arcs[darts]))

    with progress("Cutting the graph into parts"):
        graph = survey(arcs, threads)
        return cut(graph, *crew.sizes(graph.least_bytes), threads, keep), graph.ceilings


def _visits(
    numbers: list[int], told: dict[int, int], shelf: Shelf, ledger: Ledger, advance: Callable[[int], None]
) -> Iterator[Visit]:
    """A round's visits. Each is made up when it is asked for, and so carries what the earlier ones found."""
    for number in numbers:
        darts, arcs = shelf.get("halo", number)
        changed = ledger.changed_since(told.get(number, ledger.time), arcs)
        halo = Lowered(darts[changed], ledger.bounds(arcs[changed]))
        is_new, told[number] = number not in told, ledger.time
        if is_new:
            part = shelf.get("part", number)
            yield Visit(number, PartState(part, ledger.bounds(part.pairs.arcs), False), halo)
        elif changed.any():
            yield Visit(number, None, halo)
        advance(1)
