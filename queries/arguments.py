"""The arguments of a query, and the checks that they pass before anything is read."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from condtruss.database.raw.ids import integer_id
from condtruss.database.raw.lookup import Key
from condtruss.runtime.errors import InputError
from condtruss.runtime.whole_numbers import whole_number

Vertices: TypeAlias = Key | Iterable[Key]
Match: TypeAlias = Literal["all", "any"]
Via: TypeAlias = Literal["summary", "skyline"]
Method: TypeAlias = Literal["local", "global"]

_HIGHEST_LEVEL = 2**31 - 1
_LARGEST_EXACT_FLOAT = 2**53


class Level(NamedTuple):
    kc: int
    kf: int

    def __str__(self) -> str:
        return f"({self.kc}, {self.kf})"


def checked_vertices(vertices: Vertices) -> list[Key]:
    """Return one query vertex or several as a list of keys without repeats."""
    distinct: dict[str, Key] = {}
    for key in checked_keys(vertices):
        distinct.setdefault(str(key), key)
    if not distinct:
        raise InputError("Give at least one query vertex.")
    return list(distinct.values())


def checked_keys(vertices: Vertices) -> list[Key]:
    """Return one vertex, or any number of them, as a list of plain integers and text."""
    one = isinstance(vertices, str | bytes) or not isinstance(vertices, Iterable)
    return [_checked_key(vertex) for vertex in ([vertices] if one else vertices)]  # type: ignore[union-attr]


def checked_level(kc: int | None, kf: int | None) -> Level | None:
    """Return the level asked for, or None if neither number is given. With one of them, the other is 0."""
    if kc is None and kf is None:
        return None
    return Level(*(checked_count(0 if k is None else k, name, 0) for name, k in (("kc", kc), ("kf", kf))))


def checked_count(value: int, name: str, least: int) -> int:
    """Return a whole number from `least` up as an int, capped at one that no level or size reaches."""
    if not _is_integer(whole_number(value)) or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r:.60}.")
    return min(int(value), _HIGHEST_LEVEL)


def check_choices(**options: object) -> None:
    """Refuse a `match`, `via` or `method` that is not one of its choices."""
    for name, value in options.items():
        if value not in (choices := get_args({"match": Match, "via": Via, "method": Method}[name])):
            raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r:.60}.")


def _checked_key(vertex: Any) -> Key:
    if isinstance(vertex, str) and _is_unicode(vertex):
        return str(vertex)
    whole = whole_number(vertex)
    # A larger float may have been rounded from another vertex's key.
    if not _is_integer(vertex) and not (_is_integer(whole) and abs(whole) < _LARGEST_EXACT_FLOAT):
        raise InputError(f"A vertex is an integer or text, not {vertex!r:.60}.")
    number = integer_id(str(whole))
    return str(whole) if number is None else number  # past 64 bits it is stored as text


def _is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_unicode(text: str) -> bool:
    return text == text.encode(errors="replace").decode()
