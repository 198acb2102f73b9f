"""Choose the two columns that hold the ends of the edges: by the options, else by weighing the evidence.

Names and position give a favourite. It stands unless the values make another pair about as likely. That pair
is taken if it clearly wins and the favourite's own values show why. Otherwise the user is asked.
"""

import re
import shlex
from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from condtruss.loader.content.parsed import listed, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.end_names import (
    CERTAIN,
    LIKELY,
    NAMED,
    TWIN_VERTICES,
    TWINS,
    Ends,
    Hint,
    directed,
    hinted_ends,
    named_ends,
    stem,
)
from condtruss.loader.tables.evidence import RULED_OUT, Candidate, Fault, profile, weighed
from condtruss.loader.tables.table import Table
from condtruss.runtime.errors import InputError, suggestion
from condtruss.runtime.terminal import printable

ASK = "Give the options source and target."

_FIRST_LOOK_ROWS = 3000
_CLOSER_LOOK_CELLS = 3_000_000
_MOST_COLUMNS = 40
_MOST_RIVALS = 8
_MOST_ID_COLUMNS = 6
_CREDIBLE = 0.7  # points for shared ids that make a pair a rival
_LEAD = 1  # points by which a pair must be ahead


def end_columns(table: Table, options: ReadOptions, report: ReadReport) -> Ends:
    """The source and target columns. Raises InputError where they are in doubt."""
    if len(table.columns) < 2:
        raise InputError("it has fewer than two columns, and an edge needs a source and a target.")
    source, target = (
        column_position(options.get(end), end, table.names, len(table.columns))
        for end in ("source", "target")
    )
    if source is not None and source == target:
        raise InputError("the options source and target name the same column.")
    _check_in_every_row(table, [column for column in (source, target) if column is not None])
    if source is not None and target is not None:
        return source, target
    if source is None and target is None:
        return _guessed(table, report)
    given = target if source is None else source
    others = [column for column in table.candidates if column != given]
    if len(others) > 1:
        pairs = [(ends.source, ends.target) for ends in named_ends(table.names or [])]
        others = [pair[target is None] for pair in pairs if given in pair]
    if not others or others[0] == given:
        raise InputError(f"only one end of the edges is named. {ASK}")
    return (others[0] if source is None else source), (others[0] if target is None else target)


def _check_in_every_row(table: Table, ends: Sequence[int]) -> None:
    """Refuse an end in a column that some parts of the table lack."""
    if table.end_candidates and (lacking := [column for column in ends if column not in table.candidates]):
        raise InputError(
            f"{table.titles(lacking)} cannot be an end, since only {table.titles(table.candidates)} have ids"
            " in every row."
        )


def column_position(option: object, end: str, names: Sequence[str] | None, width: int) -> int | None:
    """The position from 0 of the column that the option `end` gives, or None if it is not given."""
    if option is None:
        return None
    wanted = str(option).strip()
    if names is not None:
        matches = [i for i, name in enumerate(names) if name == wanted]
        matches = matches or [i for i, name in enumerate(names) if name.casefold() == wanted.casefold()]
        if len(matches) > 1:
            raise InputError(f"several columns are named {shown(wanted)}; give the {end} as a position.")
        if matches:
            return matches[0]
    if re.fullmatch(r"-?[0-9]{1,9}", wanted):
        if not 1 <= int(wanted) <= width:
            raise InputError(f"the {end} cannot be column {wanted}: columns count from 1 to {width}.")
        return int(wanted) - 1
    if names is None:
        raise InputError(f"no header names a column {shown(wanted)}; give the {end} as a position from 1.")
    raise InputError(f"there is no column {shown(wanted)} among {listed(names)}{suggestion(wanted, names)}")


def _guessed(table: Table, report: ReadReport) -> Ends:
    """Choose both ends by the names and the values of the columns."""
    found = named_ends(table.names or [])
    named = [
        (ends.source, ends.target) for ends in found if {ends.source, ends.target} <= {*table.candidates}
    ]
    if (
        found
        and not named
        and not found[0].subject
        and {found[0].source, found[0].target} & {*table.candidates}
    ):
        _check_in_every_row(table, (found[0].source, found[0].target))
    if len(table.candidates) < 3:
        first, second = table.candidates if len(table.candidates) == 2 else (0, 1)
        return named[0] if named else directed((first, second), table.names)
    hints = hinted_ends(table.names, table.candidates)
    hints = {ends: hint for ends, hint in hints.items() if set(ends) <= set(table.candidates)}
    # Among equal hints, the best named comes first, and then the leftmost.
    order = sorted(hints, key=lambda ends: (-hints[ends].points, [*named, ends].index(ends), ends))
    favourite = order[0] if order and hints[order[0]].points >= TWIN_VERTICES else None
    is_tied = any(hints[ends] == hints[order[0]] and set(ends) & set(order[0]) for ends in order[1:])
    if favourite and hints[favourite].points == CERTAIN and not is_tied:
        ends = favourite
    else:
        ends = _by_evidence(table, hints, favourite, is_tied, report)
    if table.names and ends not in named:
        _warn_of_series(table, table.names, ends, report)
    if finer := _finer_ids(table, ends):
        report.warnings.append(
            f"{table.titles(ends)} give one name to several of the ids in {table.titles(finer)}, which then"
            f" become one vertex. To keep them apart, give the options source and target:"
            f" {_flags(table, finer)}."
        )
    elif ends in named and (other := next((pair for pair in named if pair != ends), None)):
        report.notes.append(
            f"{table.titles(other)} could also be the ends; the options source and target choose."
        )
    return ends


def _finer_ids(table: Table, ends: Ends) -> Ends | None:
    """Two other columns whose ids the ends only label, if two of those ids have the same label."""
    others = [column for column in table.candidates if column not in ends][:_MOST_ID_COLUMNS]
    pairs = [directed(pair, table.names) for pair in combinations(others, 2)]
    for count in (_FIRST_LOOK_ROWS, _CLOSER_LOOK_CELLS):
        if not pairs:
            return None
        weights = _weighed(table, [ends, *pairs], {}, count)
        chosen = weights.pop(ends)
        labelled = [pair for pair in weights.values() if not pair.faults and chosen.describes(pair)]
        if finer := next((pair for pair in labelled if pair.id_count > chosen.id_count), None):
            return finer.ends
        pairs = [pair.ends for pair in labelled if count < table.length]
    return None


def _warn_of_series(table: Table, names: Sequence[str], ends: Ends, report: ReadReport) -> None:
    """Warn if the target is one of several columns such as friend1, friend2 and friend3."""
    source, target = (stem(names[end]) for end in ends)
    if target and target != source and [*map(stem, names)].count(target) > 2:
        report.warnings.append(
            f"Took {shown(names[ends[1]])} as the target, and the columns named like it as properties."
            f" If they hold targets too, give the option format as adjlist, with {_flags(table, ends)}."
        )


def _by_evidence(
    table: Table, hints: dict[Ends, Hint], favourite: Ends | None, is_tied: bool, report: ReadReport
) -> Ends:
    """Keep the favourite, take a pair that clearly beats it, or raise InputError."""
    # In a small sample of a large graph few ids come twice, so a decision against the favourite looks again.
    for count in (_FIRST_LOOK_ROWS, max(_FIRST_LOOK_ROWS, _CLOSER_LOOK_CELLS // len(table.candidates))):
        pairs = _candidates(table, hints, count)
        first = pairs.pop(favourite) if favourite else None
        rivals = _rivals(first, list(pairs.values()))
        stands = first is not None and not is_tied and _stands(first, rivals, list(pairs.values()))
        if count >= table.length or (first and stands and not first.profiles[0].numbers_the_rows):
            break
    if first and stands:
        if other := next((pair for pair in pairs.values() if _shares_far_more(pair, first)), None):
            report.warnings.append(
                f"Took {table.titles(first.ends)} as the ends, but {table.titles(other.ends)} have more"
                " values in common. If those are the ends, give the options source and target."
            )
        return first.ends
    is_alone = sum(not pair.faults for pair in pairs.values()) == 1 and (not first or first.points <= -_LEAD)
    if rivals and rivals[0].hint.is_vague and any(map(rivals[0].is_coarser_than, pairs.values())):
        rivals.append(next(filter(rivals[0].is_coarser_than, pairs.values())))
    elif rivals and not is_tied and _wins(rivals[0], first, rivals[1:], is_alone):
        against = f", whereas {_faults(first, table)}" if first else ""
        report.notes.append(
            f"Took {table.titles(rivals[0].ends)} as the ends, since they share their ids{against}."
        )
        return rivals[0].ends
    possible = [pair for pair in pairs.values() if not pair.is_ruled_out] or list(pairs.values())
    raise _doubt(
        table, first, rivals or sorted(possible, key=lambda pair: (len(pair.faults), -pair.variety))[:2]
    )


def _candidates(table: Table, hints: dict[Ends, Hint], count: int) -> dict[Ends, Candidate]:
    """Weigh every pair of columns on about `count` rows."""
    columns = table.candidates[:_MOST_COLUMNS]
    pairs = {frozenset(ends): directed(ends, table.names) for ends in combinations(columns, 2)}
    pairs |= {frozenset(ends): ends for ends in hints}
    return _weighed(table, list(pairs.values()), hints, count)


def _weighed(table: Table, pairs: list[Ends], hints: dict[Ends, Hint], count: int) -> dict[Ends, Candidate]:
    """Weigh some pairs of columns on about `count` rows: the first ones, and others drawn evenly."""
    rows = np.arange(table.length)
    if table.length > count:
        rows = rows[
            (np.random.default_rng(0).random(table.length, np.float32) < count / table.length) | (rows < 100)
        ]
    profiles = {
        column: profile(partial(table.cells, column), rows, table.names[column] if table.names else "")
        for column in {column for ends in pairs for column in ends}
    }
    return {
        ends: weighed(ends, profiles[ends[0]], profiles[ends[1]], hints.get(ends, Hint(0))) for ends in pairs
    }


def _rivals(favourite: Candidate | None, others: list[Candidate]) -> list[Candidate]:
    """The other pairs that could be the ends, the best first. One that only describes a pair is left out."""
    # Against a favourite that its faults have discredited, any shared id makes a rival.
    least = _CREDIBLE if favourite and favourite.points > -_LEAD else _CREDIBLE / 10
    rivals = [
        pair
        for pair in others
        if pair.points > 0
        and (pair.sharing >= least or pair.hint.points >= (TWINS if pair.overlap else TWIN_VERTICES))
    ]
    # With only two ids, the favourite may itself be two flags.
    if favourite and not favourite.is_ruled_out and not favourite.hint.is_vague and favourite.id_count > 2:
        # Two further columns with values in common, such as two years, are most likely properties.
        is_sound = not favourite.faults and favourite.overlap >= 0.2
        rivals = [
            pair
            for pair in rivals
            if pair.hint.points >= TWIN_VERTICES
            or set(pair.ends) & set(favourite.ends)
            or not (is_sound or pair.may_be_chance)
        ]
    rivals = sorted(rivals, key=lambda pair: -pair.points)[:_MOST_RIVALS]
    if favourite:
        rivals = [pair for pair in rivals if not pair.describes(favourite)]
        if favourite.hint.is_vague and any(map(favourite.describes, rivals)):
            favourite.faults.append(Fault(RULED_OUT, favourite.ends, "a property of the vertices"))
    return [
        pair
        for place, pair in enumerate(rivals)
        if not any(
            pair.describes(other) and (other_place < place or not other.describes(pair))
            for other_place, other in enumerate(rivals)
        )
    ]


def _stands(favourite: Candidate, rivals: list[Candidate], others: list[Candidate]) -> bool:
    """Whether the pair that names or position suggest is ahead of its rivals by enough to be taken."""
    is_period = favourite.profiles[0].holds in ("times", "years") and not all(p.is_ruled_out for p in others)
    if favourite.is_ruled_out and (favourite.hint.points < NAMED or is_period):
        return False
    return all(favourite.points >= pair.points + _LEAD for pair in rivals)


def _shares_far_more(pair: Candidate, favourite: Candidate) -> bool:
    """Whether small integers leave it open: in `0 5 3`, either the 0 numbers the row or the 3 is a weight."""
    if pair.faults or favourite.hint.points != LIKELY or not set(pair.ends) & set(favourite.ends):
        return False
    times = 1.2 if favourite.profiles[0].numbers_the_rows else 1.5 if favourite.faults else 3
    is_enough = len(pair.profiles[0].cells) >= (8 if favourite.faults else 20)
    return is_enough and pair.overlap >= max(0.3, favourite.overlap * times) and favourite.overlap > 0


def _wins(pair: Candidate, favourite: Candidate | None, others: list[Candidate], is_alone: bool) -> bool:
    """Whether a pair is clearly the ends. It needs less evidence if every other pair has a fault."""
    if pair.faults or not pair.overlap or (pair.points < LIKELY and not (is_alone and pair.overlap >= 0.5)):
        return False
    if favourite:
        # A column that names or position suggest is given up only for a fault of its own.
        at_fault = {column for fault in favourite.faults for column in fault.columns}
        if not set(favourite.ends) - set(pair.ends) <= at_fault:
            return False
        others = [favourite, *others]
    return all(pair.points >= other.points + _LEAD for other in others)


def _faults(pair: Candidate, table: Table) -> str:
    """Say what speaks against a pair, as in "'ref' holds a number for each row"."""
    return ", and ".join(
        f"{table.titles(fault.columns or pair.ends)} hold{'s' * (len(fault.columns) == 1)} {fault.holds}"
        for fault in pair.faults
    )


def _doubt(table: Table, favourite: Candidate | None, rivals: list[Candidate]) -> InputError:
    """An error that shows the likeliest pairs with their first values, and the options to paste for each."""
    pairs = sorted([favourite, *rivals] if favourite else rivals, key=lambda pair: -pair.points)[:3]
    choices = []
    for pair in pairs:
        values = (table.texts(end, 3) for end in pair.ends)
        arcs = ", ".join(
            f"{shown(source)} -> {shown(target)}" for source, target in zip(*values, strict=True)
        )
        choices.append(f"{_flags(table, pair.ends)} for {arcs}")
    why = f" ({_faults(favourite, table)})" if favourite and favourite.faults else ""
    return InputError(
        f"it is not clear which columns are the ends of the edges{why}."
        f" Give the options source and target, such as {'; or '.join(choices)}."
    )


def _flags(table: Table, ends: Ends) -> str:
    return f"--source {_option(table, ends[0])} --target {_option(table, ends[1])}"


def _option(table: Table, column: int) -> str:
    """The column's name for a command line, or its position if the name would not find it."""
    name = table.names[column] if table.names else ""
    is_usable = table.names and name and table.names.count(name) == 1 and printable(name) == name
    return shlex.quote(name) if is_usable else str(column + 1)
