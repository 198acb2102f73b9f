"""Read statements from .cypher files, and quote users' names and values so that they stay text."""

import datetime
import math
import re
from collections.abc import Mapping
from functools import cache
from importlib import resources

import neo4j.time

from condtruss.runtime.errors import InputError

_MAX_NAME_LENGTH = 255
_SECTION = re.compile(r"^//: (\w+)\n", re.MULTILINE)
_PLACEHOLDER = re.compile(r"`<(\w+)>`")


@cache
def read_cypher(package: str, path: str) -> str:
    return resources.files(package).joinpath(path).read_text(encoding="utf-8")


def statements_of(module: str) -> dict[str, str]:
    """Return the statements in the module's file under cypher/, where a line `//: name` opens each."""
    package, _, stem = module.rpartition(".")
    _, *parts = _SECTION.split(read_cypher(package, f"cypher/{stem}.cypher"))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def fill(statement: str, names: Mapping[str, str]) -> str:
    """Put quoted names in place of `<placeholders>`: labels, types and keys cannot be parameters."""
    return _PLACEHOLDER.sub(lambda found: names.get(found[1], found[0]), statement)


def is_usable_name(name: str) -> bool:
    """Whether a name is safe between backticks. Backslashes are out because Cypher unescapes them first."""
    is_safe = "`" not in name and "\\" not in name and name.isprintable()
    return is_safe and bool(name.strip()) and len(name) <= _MAX_NAME_LENGTH


def checked_name(name: object, what: str) -> str:
    if not isinstance(name, str) or not name.strip() or len(name) > _MAX_NAME_LENGTH:
        raise InputError(f"The {what} must be text of 1 to {_MAX_NAME_LENGTH} characters, not {name!r:.60}.")
    if not is_usable_name(name):
        raise InputError(f"The {what} {name!r} may hold no backtick, backslash or control character.")
    return name


def quoted(name: str) -> str:
    return f"`{checked_name(name, 'name')}`"


def as_typed(name: str) -> str:
    """Write a label or type as a person would: between backticks only if it needs them."""
    return name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) else quoted(name)


def literal(value: object) -> str:
    """Write a value as Cypher source, for statements that are printed to be pasted."""
    # NumPy's values and the driver's times, as Python's own.
    value = next((getattr(value, name)() for name in ("tolist", "to_native") if hasattr(value, name)), value)
    if isinstance(value, neo4j.time.Duration):  # which is a tuple too
        return f"duration('{value.iso_format()}')"
    match value:
        case None:
            return "null"
        case bool():
            return str(value).lower()
        case int():
            return str(value)
        case float() if math.isfinite(value):
            return repr(value).replace("e+", "e")
        case str():
            return f"'{''.join(map(_escaped, value))}'"
        case list() | tuple() | set():
            return f"[{', '.join(map(literal, value))}]"
        case Mapping():
            return f"{{{', '.join(f'{quoted(name)}: {literal(item)}' for name, item in value.items())}}}"
        case datetime.datetime() | datetime.time():
            kind = "datetime" if isinstance(value, datetime.datetime) else "time"
            return f"{'' if value.tzinfo else 'local'}{kind}('{value.isoformat()}')"
        case datetime.date():
            return f"date('{value.isoformat()}')"
        case datetime.timedelta():
            parts = {"days": value.days, "seconds": value.seconds, "microseconds": value.microseconds}
            return f"duration({literal(parts)})"
    raise InputError(f"{value!r:.60} is not a value that Cypher has.")


def _escaped(character: str) -> str:
    if character in "\\'":
        return f"\\{character}"
    if character.isprintable():
        return character
    units = character.encode("utf-16-be", "surrogatepass").hex()
    return "".join(f"\\u{units[at : at + 4]}" for at in range(0, len(units), 4))
