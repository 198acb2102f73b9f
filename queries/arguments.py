"""What a caller asks, checked before anything is sent."""

from collections.abc import Iterable
from numbers import Integral
from typing import Literal, NamedTuple, TypeAlias, get_args

from condtruss.database.raw.ids import integer_id
from condtruss.database.raw.lookup import Key
from condtruss.runtime.errors import InputError

Vertices: TypeAlias = Key | Iterable[Key]
Match: TypeAlias = Literal["all", "any"]
Via: TypeAlias = Literal["summary", "skyline"]
Method: TypeAlias = Literal["local", "global"]

_HIGHEST_LEVEL = 2**31 - 1


class Level(NamedTuple):
    kc: int
    kf: int

    def __str__(self) -> str:
        return f"({self.kc}, {self.kf})"


def checked_vertices(vertices: Vertices) -> list[Key]:
    """One vertex or several, without repeats."""
    one = isinstance(vertices, str | bytes) or not isinstance(vertices, Iterable)
    distinct: dict[str, Key] = {}
    for vertex in [vertices] if one else vertices:  # type: ignore[union-attr]
        if not _is_integer(vertex) and not (isinstance(vertex, str) and _is_unicode(vertex)):
            raise InputError(f"A vertex is an integer or text, not {vertex!r:.60}.")
        text = str(vertex)
        number = None if isinstance(vertex, str) else integer_id(text)  # past 64 bits it is stored as text
        distinct.setdefault(text, text if number is None else number)
    if not distinct:
        raise InputError("Give at least one query vertex.")
    return list(distinct.values())


def checked_level(kc: int | None, kf: int | None) -> Level | None:
    """The level asked for, or None if neither number is given. With one of them, the other is 0."""
    if kc is None and kf is None:
        return None
    return Level(*(checked_count(0 if k is None else k, name, 0) for name, k in (("kc", kc), ("kf", kf))))


def checked_count(value: int, name: str, least: int) -> int:
    if not _is_integer(value) or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r:.60}.")
    return min(int(value), _HIGHEST_LEVEL)


def check_choices(**options: object) -> None:
    for name, value in options.items():
        if value not in (choices := get_args({"match": Match, "via": Via, "method": Method}[name])):
            raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r:.60}.")


def _is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_unicode(text: str) -> bool:
    return text == text.encode(errors="replace").decode()
