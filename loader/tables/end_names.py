"""Suggest which two columns hold the ends of the edges, by the names and the order of the columns."""

import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from condtruss.loader.content.limits import MAX_COLUMNS

Ends: TypeAlias = tuple[int, int]
"""The source column and the target column, from 0."""

NEO4J_END = re.compile(r"(?i)[^:]*:(START|END)_ID(?:\((.*)\))?(?:\{.*\})?")

# Words for the source and for the target, the surest first.
_WORDS = [
    (":start", ":end"),
    ("source", "target"),
    ("source src origin orig", "target tgt trg dst dest destination sink"),
    ("from", "to"),
    ("source src from", "target dst dest destination to"),
    ("sender", "receiver recipient receivers recipients"),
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
# Two sides of a dealing, which do not say which way it runs.
_COUNTERPARTS = {
    word: pair
    for pair in (
        "debtor creditor",
        "lender borrower",
        "buyer seller",
        "winner loser",
        "orig bene",
        "u v",
        "i j",
    )
    for word in pair.split()
}
# Alone, these words are as often about something else.
_WEAK_WORDS = frozenset({"subject", "object", "parent", "child", "head", "tail", "start", "end"})
_FILLERS = frozenset({"id", "node", "vertex", "key", "nodeid"})
_VERTEX_WORDS = frozenset({"", "name", "label", "user", "account", "acct", "address", "ip", "url", "page"})
_COLUMN_WORDS = {
    *(_FILLERS | _VERTEX_WORDS),
    *("person", "employee", "manager", "customer", "company", "author", "item", "product", "title", "email"),
    *("iban", "code", "protein", "gene", "interactor", "entity", "relation", "predicate", "column", "col"),
    *("boss", "supervisor", "staff", "worker", "member", "team", "mentor", "owner", "referrer", "subject"),
    *(
        "authors",
        "coauthors",
        "contacts",
        "followers",
        "follows",
        "friends",
        "members",
        "neighbors",
        "neighbours",
    ),
    *("to", "by"),  # as in reports_to and invited_by
    *(pair for word, pair in _COUNTERPARTS.items() if len(word) > 1),
}
_MEASURES = frozenset(
    {"weight", "value", "count", "amount", "score", "rating", "date", "time", "datetime", "timestamp"}
    | {"year", "valid", "at", "ts", "type", "lat", "lon", "lng", "latitude", "longitude", "port"}
)
# These count against a column only when other columns are weighed against it: an id may be named so too.
_QUANTITIES = frozenset({"amt", "balance", "price", "cost", "duration", "distance", "length", "step", "age"})
_ROW_NUMBER = re.compile(r"(?i)|unnamed: 0(\.\d)?|index|#|\.\.\.1|row[._]?names?")
_EDGE_NUMBER = re.compile(r"(?i)(edge|row|link)?[ _]?(id|no|nr|number)?\.?")
_EVENT_NUMBER = re.compile(
    r"(?i)(tx|txn|trans?|transaction|transfer|payment|interaction|record|event|message|call|trip|order|loan)"
    r"[ _]?(id|no|nr|num|number)?"
)
_JOINED = re.compile(r"^(source|target|src|dst|from|to|start|end)(id|node|nodeid)$")


class NamedEnds(NamedTuple):
    """Two columns whose names make a pair. The least is the likeliest."""

    rank: tuple[bool, bool, int, bool, bool]
    source: int
    target: int
    subject: str  # what else both names say: 'station' for from_station and to_station


class Hint(NamedTuple):
    """How strongly names or position suggest a pair of columns, on the scale of evidence.py."""

    points: float
    is_vague: bool = False  # as from_bank and to_bank, which may only describe the ends
    may_be_span: bool = False  # as start and end, when the first two columns could be the ends instead


CERTAIN = float("inf")  # source and target
NAMED = 10.0  # from and to, sender and receiver
WEAKLY_NAMED = 4.5  # start and end
LIKELY = 3.0  # the first two columns; from_bank and to_bank
TWIN_VERTICES = 2.9  # user1 and user2
TWINS = 2.0  # team_a and team_b


def _words(name: str) -> list[str]:
    """The words of a name in lower case, without fillers such as 'id' and 'node'."""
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
                is_vague = subject not in _VERTEX_WORDS
                is_second_best = subject in ("label", "name") or source_word in _WEAK_WORDS
                order = (is_vague, is_second_best, rank, bool(subject), not is_exact)
                if source_word == "head":  # knowledge graphs run from the head, graph theory to it
                    source, target = sorted((source, target))
                found.setdefault((source, target), NamedEnds(order, source, target, subject))
    return sorted(found.values())


def hinted_ends(names: Sequence[str] | None, filled: Sequence[int]) -> dict[Ends, Hint]:
    """The pairs of columns that names or position suggest. `filled` has three columns or more."""
    if names is None:
        return {(filled[0], filled[1]): Hint(LIKELY)}
    columns = filled
    while len(columns) > 2 and _ROW_NUMBER.fullmatch(names[columns[0]]):
        columns = columns[1:]
    hints = {directed(pair, names): Hint(points) for pair, points in _twins(names).items()}
    has_twin_vertices = Hint(TWIN_VERTICES) in hints.values()
    named = named_ends(names)
    first = directed((columns[0], columns[1]), names)
    is_named = any({ends.source, ends.target} & set(first) for ends in named)
    is_likely = not is_named and _may_be_ends(first, columns, names)
    for ends in named:
        pair = (ends.source, ends.target)
        is_vague, _, rank, _, _ = ends.rank
        if is_vague:
            among_first = len(set(pair) & set(first))
            points = LIKELY + among_first - 1 if among_first and not has_twin_vertices else TWINS
        elif ends.rank != named[0].rank:
            points = TWINS
        elif rank < 2 and not ends.subject:
            points = CERTAIN
        else:
            points = WEAKLY_NAMED if _PAIRS[rank][0] in _WEAK_WORDS else NAMED
        others = [column for column in columns if column not in pair]
        has_rival = not is_named and _may_be_ends(first, others, names)
        hints[pair] = Hint(points, is_vague, has_rival and _PAIRS[rank][0] in ("start", "from"))
    if is_likely:
        hints[first] = Hint(LIKELY + (first in hints))
    return hints


def directed(pair: Ends, names: Sequence[str] | None) -> Ends:
    """The two columns from left to right, unless a name says that it is the other end."""
    left, right = sorted(pair)
    is_reversed = names is not None and (_side(names[left]) == "target" or _side(names[right]) == "source")
    return (right, left) if is_reversed else (left, right)


def names_a_limit(name: str) -> bool:
    """Whether a name could be that of the start or the end of a period, as well as of an edge."""
    return name.casefold() in ("from", "to", "start", "end", "von")


def names_an_event(name: str) -> bool:
    """Whether a name is one such as payment_no, whose column numbers the rows."""
    return _EVENT_NUMBER.fullmatch(name) is not None


def names_a_measure(name: str) -> bool:
    """Whether a name is that of a quantity or a time, such as weight or date."""
    return not (_MEASURES | _QUANTITIES).isdisjoint(_words(name))


def stem(name: str) -> tuple[str, ...]:
    """The words of a name without what tells twins apart: the same for a.name and b.name, or id1 and id2."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100]).casefold())
    return tuple(_COUNTERPARTS.get(word, word) for word in [w for w in words if len(w) > 1] or words)


def is_like_a_column_name(cell: str) -> bool:
    """Whether a cell is a few words that end in one such as user, name or account."""
    words = stem(cell)
    return 0 < len(words) <= 3 and words[-1] in _COLUMN_WORDS


def _twins(names: Sequence[str]) -> dict[Ends, float]:
    """The pairs of columns named alike, as user1 and user2 are, with their points."""
    by_stem: dict[tuple[str, ...], list[int]] = {}
    for column, name in enumerate(names):
        if (words := stem(name)) and not names_a_measure(name):
            by_stem.setdefault(words, []).append(column)
    return {
        (columns[0], columns[1]): TWIN_VERTICES if is_like_a_column_name(names[columns[0]]) else TWINS
        for columns in by_stem.values()
        if len(columns) == 2
    }


def _may_be_ends(first: Ends, columns: Sequence[int], names: Sequence[str]) -> bool:
    """Whether no name speaks against taking the first two columns."""
    if len(columns) == 2 or [_side(names[column]) for column in columns[:2]] == ["source", "target"]:
        return True
    return not (
        first[0] > first[1]
        or any(_side(names[column]) for column in columns[2:])
        or any(_MEASURES.intersection(_words(names[column])) for column in first)
        or _EDGE_NUMBER.fullmatch(names[columns[0]])
    )


def _side(name: str) -> str | None:
    """The end that a name suggests by itself."""
    words = set(_words(name)) - _WEAK_WORDS
    if _MEASURES.isdisjoint(words):
        for source, target in _PAIRS:
            if source in words or target in words:
                return "source" if source in words else "target"
    return None
