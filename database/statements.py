"""Cypher from .cypher files, and the only ways in which users' text enters a statement."""

import re
from collections.abc import Mapping
from functools import cache
from importlib import resources

from condtruss.runtime.errors import InputError

_MAX_NAME_LENGTH = 255
_SECTION = re.compile(r"^//: (\w+)\n", re.MULTILINE)
_PLACEHOLDER = re.compile(r"`<(\w+)>`")


@cache
def read_cypher(package: str, path: str) -> str:
    return resources.files(package).joinpath(path).read_text(encoding="utf-8")


def statements_of(module: str) -> dict[str, str]:
    """The statements in the module's file under cypher/, where a line `//: name` opens each."""
    package, _, stem = module.rpartition(".")
    _, *parts = _SECTION.split(read_cypher(package, f"cypher/{stem}.cypher"))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def fill(statement: str, names: Mapping[str, str]) -> str:
    """Put quoted names in place of `<placeholders>`: labels, types and keys cannot be parameters."""
    return _PLACEHOLDER.sub(lambda found: names.get(found[1], found[0]), statement)


def checked_name(name: object, what: str) -> str:
    """A name that is safe between backticks. Backslashes are out because Cypher unescapes them first."""
    if not isinstance(name, str) or not name.strip() or len(name) > _MAX_NAME_LENGTH:
        raise InputError(f"The {what} must be text of 1 to {_MAX_NAME_LENGTH} characters, not {name!r:.60}.")
    if "`" in name or "\\" in name or not name.isprintable():
        raise InputError(f"The {what} {name!r} may hold no backtick, backslash or control character.")
    return name


def quoted(name: str) -> str:
    return f"`{checked_name(name, 'name')}`"


def literal(value: object) -> str:
    """An integer, text or list as Cypher source, for statements that are printed to be pasted."""
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, int):
        return str(value)
    return f"'{''.join(map(_escaped, str(value)))}'"


def _escaped(character: str) -> str:
    if character in "\\'":
        return f"\\{character}"
    if character.isprintable():
        return character
    units = character.encode("utf-16-be", "surrogatepass").hex()
    return "".join(f"\\u{units[at : at + 4]}" for at in range(0, len(units), 4))
