"""Which columns hold the two ends of an edge."""

import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from condtruss.loader.content.limits import MAX_COLUMNS
from condtruss.loader.content.parsed import listed, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.runtime.errors import InputError, suggestion

ASK = "Give the options source and target."
NEO4J_END = re.compile(r"(?i)[^:]*:(START|END)_ID(?:\((.*)\))?(?:\{.*\})?")

# Words for the source and for the target, the surest first.
_WORDS = [
    (":start", ":end"),
    ("source", "target"),
    ("source src origin orig", "target tgt trg dst dest destination sink"),
    ("from", "to"),
    ("source src from", "target dst dest destination to"),
    ("sender", "receiver recipient"),
    ("follower", "followee followed following"),
    ("citing", "cited"),
    ("caller", "callee"),
    ("payer", "payee"),
    ("quelle von", "ziel nach"),
    ("origen origem origine source", "destino destinazione cible"),
    ("subject", "object"),
    ("parent", "child"),
    ("head", "tail"),
    ("start", "end"),
]
_PAIRS = [pair for sources, targets in _WORDS for pair in product(sources.split(), targets.split())]
# Alone, these words are as often about something else.
_WEAK_WORDS = frozenset({"subject", "object", "parent", "child", "head", "tail", "start", "end"})
_FILLERS = frozenset({"id", "node", "vertex", "key", "nodeid"})
_VERTEX_WORDS = frozenset({"", "name", "label", "user", "account", "address", "ip", "url", "page"})
_MEASURES = frozenset(
    {"weight", "value", "count", "amount", "score", "rating", "date", "time", "datetime", "timestamp"}
    | {"year", "valid", "at", "ts", "type", "lat", "lon", "lng", "latitude", "longitude", "port"}
)
_ROW_NUMBER = re.compile(r"(?i)|unnamed: 0|index|#")
_EDGE_NUMBER = re.compile(r"(?i)(edge|row|link)?[ _]?(id|no|nr|number)?\.?")
_JOINED = re.compile(r"^(source|target|src|dst|from|to|start|end)(id|node|nodeid)$")


class NamedEnds(NamedTuple):
    """Two columns whose names make a pair. The least is the likeliest."""

    rank: tuple[bool, int, bool, bool]
    source: int
    target: int
    subject: str  # what else both names say: 'station' for from_station and to_station


def _words(name: str) -> list[str]:
    if neo4j := NEO4J_END.fullmatch(name):
        return [f":{neo4j[1].lower()}"]
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    words = re.findall(r"[^\W_]+", _JOINED.sub(r"\1", spaced))
    return [word for word in words if word not in _FILLERS]


def named_ends(names: Sequence[str]) -> list[NamedEnds]:
    """Each pair of columns named like the ends of an edge, the likeliest first."""
    if len(names) > MAX_COLUMNS:
        return []
    by_word: dict[str, list[tuple[int, str]]] = {}
    for column, name in enumerate(names):
        words = _words(name) if len(name) < 100 and not name.isdigit() else []
        if len(words) <= 3 and _MEASURES.isdisjoint(words):
            for word in words:
                by_word.setdefault(word, []).append((column, " ".join(w for w in words if w != word)))
    if len(by_word) < 2:
        return []
    found: dict[tuple[int, int], NamedEnds] = {}
    for rank, (source_word, target_word) in enumerate(_PAIRS):
        for (source, subject), (target, other) in product(
            by_word.get(source_word, [])[:9], by_word.get(target_word, [])[:9]
        ):
            if source != target and subject == other and not any(map(str.isdigit, subject)):
                is_exact = (names[source], names[target]) == (source_word, target_word)
                order = (subject not in _VERTEX_WORDS, rank, bool(subject), not is_exact)
                if source_word == "head":  # knowledge graphs run from the head, graph theory to it
                    source, target = sorted((source, target))
                found.setdefault((source, target), NamedEnds(order, source, target, subject))
    return sorted(found.values())


def end_columns(
    names: Sequence[str] | None, filled: Sequence[int], width: int, options: ReadOptions, notes: list[str]
) -> tuple[int, int]:
    """The source and target columns. `names` is None without a header; `filled` are the columns in use."""
    if width < 2:
        raise InputError("it has fewer than two columns, and an edge needs a source and a target.")
    source, target = (_chosen(options.get(end), end, names, width) for end in ("source", "target"))
    if source is not None and source == target:
        raise InputError("the options source and target name the same column.")
    if source is not None and target is not None:
        return source, target
    if source is None and target is None:
        return _guessed(names, filled, notes)
    given = target if source is None else source
    others = [column for column in filled if column != given]
    if len(others) > 1:
        pairs = [(ends.source, ends.target) for ends in named_ends(names or [])]
        others = [pair[target is None] for pair in pairs if given in pair]
    if not others or others[0] == given:
        raise InputError(f"only one end of the edges is named. {ASK}")
    return (others[0] if source is None else source), (others[0] if target is None else target)


def _chosen(option: object, end: str, names: Sequence[str] | None, width: int) -> int | None:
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


def _guessed(names: Sequence[str] | None, filled: Sequence[int], notes: list[str]) -> tuple[int, int]:
    if names is None:
        return (filled[0], filled[1]) if len(filled) > 1 else (0, 1)
    columns = [column for column in filled if names[column] or column != filled[0] or len(filled) == 2]
    if len(columns) > 2 and _ROW_NUMBER.fullmatch(names[columns[0]]):
        columns = columns[1:]
    doubt = InputError(f"it is not clear which of {listed(names)} are the ends of the edges. {ASK}")
    if found := named_ends(names):
        best, *others = found
        is_vague = best.rank[0] and not {best.source, best.target} & set(columns[:2])
        is_tied = bool(others) and others[0].rank == best.rank
        if is_vague or (is_tied and {others[0].source, others[0].target} & {best.source, best.target}):
            raise doubt
        if others:
            notes.append(
                f"{shown(names[others[0].source])} and {shown(names[others[0].target])} could also be the"
                " ends; the options source and target choose."
            )
        return best.source, best.target
    if len(columns) < 2:
        return 0, 1
    first, second = columns[:2]
    sides = {column: _side(names[column]) for column in columns}
    if len(columns) == 2:
        return (second, first) if sides[first] == "target" or sides[second] == "source" else (first, second)
    if sides[first] == "source" and sides[second] == "target":
        return first, second
    is_misplaced = sides[first] == "target" or sides[second] == "source" or any(map(sides.get, columns[2:]))
    is_measure = any(_MEASURES.intersection(_words(names[column])) for column in (first, second))
    if is_misplaced or is_measure or _EDGE_NUMBER.fullmatch(names[first]):
        raise doubt
    return first, second


def _side(name: str) -> str | None:
    """The end that a name suggests by itself."""
    words = set(_words(name)) - _WEAK_WORDS
    if _MEASURES.isdisjoint(words):
        for source, target in _PAIRS:
            if source in words or target in words:
                return "source" if source in words else "target"
    return None
