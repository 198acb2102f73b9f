"""Weigh how likely two columns are to be the ends of edges, by a sample of their values.

The two ends draw on one set of ids. They are not a row number, a time, an amount or a handful of categories,
and they differ in most rows. All of it is counted in points, of which a wholly shared set of ids earns 6.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from condtruss.loader.content.parsed import Column, as_text
from condtruss.loader.tables.end_names import Ends, Hint, names_a_limit, names_a_measure, names_an_event
from condtruss.loader.values.from_text import MISSING

SHARED = 6
RULED_OUT = 6

_SHARED_BY_CHANCE = 2  # small integers, which weights and counts have in common with ids
_HANDFUL = 12
_MANY = 200  # distinct values, more than weights and years tend to have
_FIRST_CELLS = 100
_INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0)?")
_YEAR = re.compile(r"(1[89]\d\d|20\d\d|9999)(\.0)?")
_KINDS = {
    "times": re.compile(
        r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d|\d\d?:\d\d(:\d\d)?)([ T].*)?"
    ),
    "amounts": re.compile(r"[-+]?([$€£][\d.,]+|\d*[.,]\d+([eE][-+]?\d+)?|\d{1,3}(,\d{3})+\.\d+)"),
    "arrows": re.compile(r"<?[-=]+>|<[-=]+|--|[→←↔]"),
}


class Fault(NamedTuple):
    """Something that speaks against a pair of columns."""

    points: float
    columns: tuple[int, ...]  # those of the pair that it rules out
    holds: str  # what they hold, as in 'times'


@dataclass
class Profile:
    """A sample of one column. `cells` are int64 if all are whole numbers, else text."""

    cells: Column
    name: str
    holds: str | None = None  # what rules the column out whatever it is paired with

    @property
    def is_numeric(self) -> bool:
        return self.cells.dtype != object

    @cached_property
    def counts(self) -> "pd.Series[int]":
        counts = pd.Series(self.cells, dtype=self.cells.dtype).value_counts(sort=False)
        return counts if self.is_numeric else counts[~counts.index.isin(["", "NA", "null"])]

    @cached_property
    def as_text(self) -> "Profile":
        return Profile(as_text(self.cells), self.name) if self.is_numeric else self

    @cached_property
    def numbers_the_rows(self) -> bool:
        """Whether the column has a number or a code of its own for each row."""
        if names_an_event(self.name):
            return len(self.counts) == len(self.cells)
        if self.is_numeric:
            return len(self.cells) > 2 and bool((np.diff(self.cells) > 0).all())
        first = self.cells[:_FIRST_CELLS]
        are_codes = len(set(map(len, first))) == 1 and not any(map(str.isalpha, first))
        return are_codes and len(self.counts) == len(self.cells) > 4


def profile(cells_at: Callable[[Column], Column], rows: Column, name: str) -> Profile:
    """Profile a column at some rows. One that its name or first cells rule out is read no further."""
    first = as_text(cells_at(rows[:_FIRST_CELLS]))
    present = [cell for cell in first if cell.lower() not in MISSING]
    fractions = [cell for cell in present if not _INTEGER.fullmatch(cell)]
    for holds, pattern in _KINDS.items():
        if sum(bool(pattern.fullmatch(cell)) for cell in fractions) * 4 > len(present):
            return Profile(first, name, holds)
    numbers = [cell for cell in present if _INTEGER.fullmatch(cell)]  # an open period may end in 'present'
    if names_a_limit(name) and len(numbers) * 4 > len(present) and all(map(_YEAR.fullmatch, numbers)):
        return Profile(first, name, "years")
    if names_a_measure(name) or len(present) * 4 < len(first):
        return Profile(first, name, "measures" if present else "gaps")
    cells = cells_at(rows)
    if cells.dtype != np.int64:
        codes, distinct = pd.factorize(cells)
        if all(map(_INTEGER.fullmatch, distinct)):
            distinct = np.array([int(text.removesuffix(".0")) for text in distinct], np.int64)
        cells = distinct[codes]
    return Profile(cells, name)


@dataclass
class Candidate:
    """A pair of columns, with all that speaks for and against it."""

    ends: Ends
    profiles: tuple[Profile, Profile]
    hint: Hint
    overlap: float = 0  # the share of the ids that are at both ends
    sharing: float = 0  # the points for that
    may_be_chance: bool = False  # whether two unrelated columns of few values could look the same
    faults: list[Fault] = field(default_factory=list)

    @property
    def points(self) -> float:
        return self.hint.points + self.sharing - max((fault.points for fault in self.faults), default=0)

    @property
    def is_ruled_out(self) -> bool:
        return any(fault.points >= RULED_OUT for fault in self.faults)

    @property
    def variety(self) -> int:
        """The number of distinct values at the end that has fewer."""
        return min(len(end.counts) for end in self.profiles)

    @property
    def id_count(self) -> int:
        """The number of distinct values at both ends together."""
        left, right = _alike(*self.profiles)
        return len(left.counts.index.union(right.counts.index, sort=False))

    def is_coarser_than(self, other: "Candidate") -> bool:
        """Whether the other pair is sound, and has far more distinct values at both ends."""
        if other.faults or set(self.ends) & set(other.ends):
            return False
        return other.variety > 1.5 * max(len(end.counts) for end in self.profiles)

    def describes(self, other: "Candidate") -> bool:
        """Whether these columns hold a property of the other pair's vertices, as an account's bank is."""
        if not other.overlap or any(end.holds for end in self.profiles) or set(self.ends) & set(other.ends):
            return False
        ids, values = (np.concatenate([end.cells for end in _alike(*c.profiles)]) for c in (other, self))
        known = pd.DataFrame({"id": ids, "value": values}).drop_duplicates()
        distinct = known["id"].nunique()
        return (len(known) - distinct) * 10 <= min(distinct, len(ids) - distinct)


def weighed(ends: Ends, source: Profile, target: Profile, hint: Hint) -> Candidate:
    """Count the evidence on one pair of columns."""
    pair = Candidate(ends, (source, target), hint)
    if source.holds or target.holds:
        if source.holds and source.holds == target.holds:
            # Ids can look so at both ends: 1001.4532 is a paper, and step and next_step are vertices.
            pair.faults = [
                Fault(2 if source.holds in ("amounts", "measures") else RULED_OUT, ends, source.holds)
            ]
        else:
            held = zip(ends, (source.holds, target.holds), strict=True)
            pair.faults = [Fault(RULED_OUT, (column,), holds) for column, holds in held if holds]
        return pair
    rows = len(source.cells)
    is_numeric = source.is_numeric and target.is_numeric
    is_ordered = is_numeric and bool((source.cells <= target.cells).all())
    if hint.may_be_span and is_ordered:
        pair.faults = [Fault(RULED_OUT, ends, "the limits of a span")]
        return pair

    left, right = _alike(source, target)
    loops = int(np.count_nonzero(left.cells == right.cells))
    _count_sharing(pair, left, right, loops, is_ordered)
    if loops * 2 > rows:
        pair.faults.append(Fault(4, ends, "the same value in most rows"))
    pair.faults += _column_faults(pair, rows)
    return pair


def _count_sharing(pair: Candidate, left: Profile, right: Profile, loops: int, is_ordered: bool) -> None:
    """Give points for the ids at both ends: fewer where unrelated columns would share as much."""
    places = right.counts.index.get_indexer(left.counts.index)
    if not (shared := int(np.count_nonzero(places >= 0))):
        return
    rows, values = len(left.cells), len(left.counts) + len(right.counts) - shared
    pair.overlap = shared / values
    # The ends of real edges avoid each other, whereas two weights or years are sometimes equal.
    chance_loops = (left.counts.to_numpy() * right.counts.to_numpy()[places])[places >= 0].sum() / rows
    has_chance_loops = values < _MANY and loops * 3 >= max(chance_loops, 3)
    avoids_loops = chance_loops >= 4 + loops * 10
    pair.may_be_chance = has_chance_loops or (left.is_numeric and values < _MANY and not avoids_loops)
    if left.is_numeric:
        is_small = values < _MANY and min(left.cells.min(), right.cells.min()) <= 10
        most = _SHARED_BY_CHANCE if is_ordered or (is_small and not avoids_loops) else SHARED
        pair.sharing = most * pair.overlap * shared / (shared + (10 if is_small else 1))
        pair.sharing /= 1 + has_chance_loops
        if not loops and pair.overlap >= 0.75 and 3 <= values < rows:  # a small, close graph
            pair.sharing = max(pair.sharing, _SHARED_BY_CHANCE)
    else:
        pair.sharing = SHARED * pair.overlap**0.4 * shared / (shared + 1)
    pair.sharing *= (1 - loops / rows) ** 3
    if values <= _HANDFUL and rows > 5 * values:
        pair.sharing /= 3


def _alike(source: Profile, target: Profile) -> tuple[Profile, Profile]:
    """The two profiles in one type, so that their values can be compared."""
    return (source, target) if source.is_numeric == target.is_numeric else (source.as_text, target.as_text)


def _column_faults(pair: Candidate, rows: int) -> list[Fault]:
    """Find what speaks against either column. Trees and stars have these faults too, so they count little."""
    faults = []
    source, target = pair.profiles
    for column, own, other in zip(pair.ends, (source, target), (target, source), strict=True):
        few, many = len(own.counts), len(other.counts)
        if own.numbers_the_rows and (own.is_numeric or not pair.overlap):
            points = 5 if names_an_event(own.name) else 3 * rows / (rows + 5)
            faults.append(Fault(points, (column,), "a number for each row"))
        elif few * 2 <= many and (few <= _HANDFUL or few * 10 <= many):
            faults.append(Fault(1.5, (column,), "a few categories"))
        elif own.is_numeric and other.is_numeric and _rises_far_above(own.cells, other.cells):
            faults.append(Fault(1, (column,), "numbers that rise like times"))
    if source.is_numeric != target.is_numeric and not pair.overlap:
        faults.append(Fault(1, (), "numbers at one end and text at the other"))
    return faults


def _rises_far_above(numbers: Column, others: Column) -> bool:
    """Whether the numbers ascend and dwarf the others, as timestamps do beside ids."""
    return bool((np.diff(numbers) >= 0).all() and np.median(numbers) > 10 * others.max(initial=1).item())
