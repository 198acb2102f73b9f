"""Parse GML. NetworkX's parser is not used: it refuses published files that repeat an edge or a label."""

import html.entities
import re
from collections.abc import Iterator
from typing import Any

from condtruss.database.raw.ids import integer_id
from condtruss.loader.content.limits import MAX_NESTING
from condtruss.loader.content.parsed import ParsedGraph, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.declared import Declarations, by_value
from condtruss.loader.values.numerals import exact_float
from condtruss.runtime.errors import InputError

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_REAL = re.compile(
    r"[+-]?(?:(?:\d++\.\d*+|\.\d++|\d++(?=E))(?:E[+-]?\d+)?|INF)|NAN", re.ASCII | re.IGNORECASE
)
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|\w+);")

Entries = list[tuple[int, str, Any]]
"""The line, key and value of each entry between brackets. A value may be Entries again."""


def read(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    top = _entries(_tokens(content.decode()), 0, 0)
    graphs = [(line, value) for line, key, value in top if key.lower() == "graph" and isinstance(value, list)]
    if not graphs:
        raise InputError("it has no 'graph [', so it is not GML.")
    if len(graphs) > 1:
        raise InputError(f"line {graphs[1][0]} starts a second graph; keep one in each file.")
    entries: Entries = graphs[0][1]
    directed = False
    for line, key, value in entries:
        if key.lower() == "directed":
            directed = _is_directed(value, line)
    declared = Declarations()
    for line, key, value in entries:
        if key.lower() not in ("node", "edge"):
            continue
        if not isinstance(value, list):
            raise InputError(f"line {line} has no '[' after {key!r}.")
        record = _record(value)
        id = record.pop("id", None)
        if key.lower() == "node":
            declared.add_vertex(line, id, record)
        else:
            undirected = not _is_directed(record.pop("directed", directed), line)
            declared.add_edge(
                line, record.pop("source", None), record.pop("target", None), undirected, record
            )
    return declared.graph(options.get("key"), report.notes, by_value, by_value)


def _is_directed(value: object, line: int) -> bool:
    if str(value).lower() not in ("0", "1", "false", "true"):
        raise InputError(f"line {line} has directed {shown(value)}, not 0 or 1.")
    return str(value).lower() in ("1", "true")


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line, counted_to = 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", counted_to, match.start())
        counted_to = match.start()
        if match[0] == '"':
            raise InputError(f"line {line} opens a quote that is never closed.")
        if match[0][0] != "#":
            yield line, match[0]


def _entries(tokens: Iterator[tuple[int, str]], depth: int, opened_on: int) -> Entries:
    """Parse keys and values up to the closing bracket."""
    if depth > MAX_NESTING:
        raise InputError(f"line {opened_on} is nested more than {MAX_NESTING} deep.")
    entries: Entries = []
    for line, key in tokens:
        if key == "]" and depth:
            return entries
        if not _KEY.fullmatch(key):
            raise InputError(f"line {line} has {shown(key)} where a GML key belongs.")
        _, token = next(tokens, (line, "]"))
        if token == "]":
            raise InputError(f"line {line} has no value for {shown(key)}.")
        entries.append((line, key, _entries(tokens, depth + 1, line) if token == "[" else _scalar(token)))
    if depth:
        raise InputError(f"the '[' on line {opened_on} is never closed: the file may be cut off.")
    return entries


def _scalar(token: str) -> object:
    if token[0] == '"':
        return _ENTITY.sub(_character, token[1:-1])
    number = exact_float(token) if _REAL.fullmatch(token) else integer_id(token.removeprefix("+"))
    return token if number is None else number


def _character(entity: re.Match[str]) -> str:
    """The character that an entity such as &amp; stands for."""
    name = entity[0][1:-1]
    if name[0] != "#":
        return html.entities.html5.get(f"{name};", entity[0])
    code = int(name[2:], 16) if name[1] in "xX" else int(name[1:])
    return chr(code) if code <= 0x10FFFF else entity[0]


def _record(entries: Entries) -> dict[str, object]:
    """A key that comes more than once holds a list."""
    values: dict[str, list[object]] = {}
    for _, key, value in entries:
        values.setdefault(key, []).append(_record(value) if isinstance(value, list) else value)
    return {key: found[0] if len(found) == 1 else found for key, found in values.items()}
