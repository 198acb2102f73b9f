"""Parse Pajek networks: vertices, then arcs and edges as pairs, lists or a matrix."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from condtruss.loader.content.limits import check_line_lengths, check_vertex_count
from condtruss.loader.content.parsed import Column, ParsedGraph, as_text, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.declared import Attributes, by_spelling, label_key, name_vertices, typed
from condtruss.loader.tables.plain_columns import plain_columns
from condtruss.loader.tables.tokenizer import is_comment, text_lines
from condtruss.runtime.errors import InputError

_HEADING = re.compile(rb"(?m)^[ \t]*\*([A-Za-z]*)(.*)\n?")
_TOKEN = re.compile(r'"(.*?)"(?=[ \t]|$)|(".*|[^ \t]+)')
_NUMBER = re.compile(r"[+-]?(\d++[.,]?\d*+|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SHAPES = frozenset({"ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"})
_DRAWING_PARAMETER = re.compile(r"[xy]_fact|s_size|[ibl]c|bw|l[ar]|l?phi|fos|font|[rq]|url|\[.*")
_EDGE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")


@dataclass
class _Section:
    """A heading such as *Arcs, and the lines below it."""

    kind: str
    arguments: str
    line: int
    body: bytes

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in text_lines(self.body, 0, self.line + 1):
            if line.strip() and not is_comment(line):
                tokens = _TOKEN.findall(line.rstrip())
                if any(bare.startswith('"') for _, bare in tokens):
                    raise InputError(f"line {number} opens a quote that is never closed.")
                if self.kind == "vertices" and len(tokens) > 2 and tokens[1][1]:
                    _check_end_of_bare_label(tokens[2][1], number)
                yield number, [quoted or bare for quoted, bare in tokens]


@dataclass
class _Edges:
    section: _Section
    sources: Column
    targets: Column
    attributes: dict[str, Column]


def read(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    check_line_lengths(content)
    vertices, *sections = _network_sections(content, report.notes)
    sizes = re.fullmatch(r"([0-9]{1,18})(?:\s+([0-9]{1,18}))?(?:\s*%.*)?", vertices.arguments)
    if not sizes:
        raise InputError(f"line {vertices.line} does not give the number of vertices.")
    count, first_mode = int(sizes[1]), int(sizes[2] or 0)
    check_vertex_count(count, len(content))
    first_number = 0 if next(vertices.rows(), (0, [""]))[1][0] == "0" else 1
    numbers = range(first_number, first_number + count)
    attributes, lines = _vertex_attributes(vertices, numbers)

    parts = [_edges(section, numbers, first_mode) for section in sections]
    none = np.empty(0, np.int64)
    graph = ParsedGraph(
        np.concatenate([none, *(part.sources for part in parts)]),
        np.concatenate([none, *(part.targets for part in parts)]),
        typed(_joined_attributes(parts), by_spelling),
        lambda row: f"edge {row + 1}",
        np.repeat(
            np.array([part.section.kind.startswith("edges") for part in parts], dtype=bool),
            [len(part.sources) for part in parts],
        ),
        np.arange(numbers.start, numbers.stop, dtype=np.int64),
        vertex_place=lambda row: f"line {lines.get(numbers[row], vertices.line)}",
    )
    key = options.get("key") or label_key(attributes, report.notes)
    name_vertices(graph, attributes, key, by_spelling, report.notes, keep_ids=False)
    return graph


def _network_sections(content: bytes, notes: list[str]) -> list[_Section]:
    """The *Vertices section and the sections of edges that follow it."""
    headings = list(_HEADING.finditer(content))
    sections: list[_Section] = []
    line, counted_to, is_other_object = 1, 0, False
    for heading, end in zip(headings, [*(h.start() for h in headings[1:]), len(content)], strict=False):
        line += content.count(b"\n", counted_to, heading.start())
        counted_to = heading.start()
        kind = heading[1].decode().lower()
        if kind in _OTHER_OBJECTS:
            notes.append(f"Passed over the {kind} on line {line}.")
        if kind == "network" or kind in _OTHER_OBJECTS:
            is_other_object = kind != "network"
        elif is_other_object:
            continue
        elif kind == "vertices" and sections:
            raise InputError(f"line {line} starts a second network; keep one in each file.")
        elif kind != "vertices" and kind not in _EDGE_SECTIONS:
            raise InputError(f"line {line} starts an unknown Pajek section, {shown('*' + kind)}.")
        elif kind != "vertices" and not sections:
            raise InputError(f"line {line} lists edges before any *Vertices line.")
        else:
            sections.append(_Section(kind, heading[2].decode().strip(), line, content[heading.end() : end]))
    if not sections:
        raise InputError("it has no *Vertices line, so it is not a Pajek network.")
    if len(sections) == 1:
        raise InputError("no *Arcs or *Edges follow the vertices: the file may be cut off.")
    return sections


def _check_end_of_bare_label(following: str, line: int) -> None:
    """Refuse a label of several words without quotes, which shows in the word after its first."""
    if not (following in _SHAPES or _NUMBER.fullmatch(following) or _DRAWING_PARAMETER.fullmatch(following)):
        raise InputError(f"line {line} needs quotes around its label.")


def _vertex_number(token: str, numbers: range, line: int) -> int:
    if not (token.isascii() and token.isdigit() and len(token) < 19 and int(token) in numbers):
        raise InputError(
            f"line {line} has {shown(token)} where a vertex number from {numbers.start} to"
            f" {numbers.stop - 1} belongs."
        )
    return int(token)


def _parameters(tokens: list[str], numeric_names: tuple[str, ...]) -> dict[str, str]:
    """Leading numbers by position, then names and values in pairs."""
    found: dict[str, str] = {}
    if not tokens:
        return found
    for name, token in zip(numeric_names, tokens, strict=False):
        if not _NUMBER.fullmatch(token):
            break
        found[name] = token.replace(",", ".")
    rest = tokens[len(found) :]
    if rest and rest[0] in _SHAPES:
        found["shape"] = rest.pop(0)
    if len(rest) % 2 or not all(name.isidentifier() and name not in found for name in rest[::2]):
        return found | {"parameters": " ".join(rest)}
    return found | dict(zip(rest[::2], rest[1::2], strict=True))


def _vertex_attributes(section: _Section, numbers: range) -> tuple[dict[str, Column], dict[int, int]]:
    """The attributes of all vertices in order, and the line of each vertex that has one."""
    lines: dict[int, int] = {}
    listed = Attributes()
    for line, (first, *rest) in section.rows():
        number = _vertex_number(first, numbers, line)
        if lines.setdefault(number, line) != line:
            raise InputError(f"line {lines[number]} and line {line} both describe vertex {number}.")
        listed.add(_parameters(rest[1:], ("x", "y", "z")) | {"label": rest[0]} if rest else {})
    columns = {}
    for name, values in listed.columns().items():
        columns[name] = np.full(len(numbers), None, dtype=object)
        columns[name][np.array(list(lines)) - numbers.start] = values
    return columns, lines


def _edges(section: _Section, numbers: range, first_mode: int) -> _Edges:
    edges = _plain_pairs(section, numbers) if section.kind in ("arcs", "edges") else None
    if edges is None:
        pairs = []
        attributes = Attributes()
        listing = (
            _matrix_entries(section, numbers, first_mode)
            if section.kind == "matrix"
            else _listed(section, numbers)
        )
        for source, target, record in listing:
            pairs.append((source, target))
            attributes.add(record)
        ends = np.array(pairs, dtype=np.int64).reshape(-1, 2)
        edges = _Edges(section, ends[:, 0], ends[:, 1], attributes.columns())
    if relation := re.match(r':\s*(\d+)\s*(?:"(.*)")?', section.arguments):
        edges.attributes["relation"] = np.full(len(edges.sources), relation[2] or relation[1], dtype=object)
    return edges


def _plain_pairs(section: _Section, numbers: range) -> _Edges | None:
    """The usual case, vectorised: two vertex numbers on each line, and perhaps a weight."""
    width = len(next(section.rows(), (0, []))[1])
    columns = plain_columns(section.body, 0, " ", width) if width in (2, 3) else None
    if columns is None or not all(
        ends.dtype == np.int64 and int(ends.min()) in numbers and int(ends.max()) in numbers
        for ends in columns[:2]
    ):
        return None
    weights = set(columns[2]) if width == 3 and columns[2].dtype == object else set()
    if not all(_NUMBER.fullmatch(weight) and "," not in weight for weight in weights):
        return None
    return _Edges(section, columns[0], columns[1], {"weight": columns[2]} if width == 3 else {})


def _listed(section: _Section, numbers: range) -> Iterator[tuple[int, int, dict[str, str]]]:
    """Yield the source, target and attributes of each edge in a section of pairs or lists."""
    for line, tokens in section.rows():
        relation = {"relation": tokens.pop(0)[:-1]} if tokens[0].endswith(":") and tokens[1:] else {}
        source = _vertex_number(tokens[0], numbers, line)
        if section.kind.endswith("list"):
            for token in tokens[1:]:
                yield source, _vertex_number(token, numbers, line), relation
        elif len(tokens) < 2:
            raise InputError(f"line {line} has no target.")
        else:
            yield (
                source,
                _vertex_number(tokens[1], numbers, line),
                relation | _parameters(tokens[2:], ("weight",)),
            )


def _matrix_entries(
    section: _Section, numbers: range, first_mode: int
) -> Iterator[tuple[int, int, dict[str, str]]]:
    """Yield the cells that are not 0. With two modes, rows are the first mode and columns the second."""
    rows, columns = numbers[: first_mode or None], numbers[first_mode:]
    size = len(rows) * len(columns)
    cells = ((line, token) for line, tokens in section.rows() for token in tokens)
    position = 0
    for line, token in islice(cells, size):
        if not _NUMBER.fullmatch(token):
            raise InputError(f"line {line} has {shown(token)} where a number belongs.")
        if float(weight := token.replace(",", ".")):
            yield rows[position // len(columns)], columns[position % len(columns)], {"weight": weight}
        position += 1
    if position < size or next(cells, None):
        raise InputError(f"the matrix on line {section.line} is not {len(rows)} by {len(columns)}.")


def _joined_attributes(parts: list[_Edges]) -> dict[str, Column]:
    parts = [part for part in parts if len(part.sources)]
    if len(parts) == 1:
        return parts[0].attributes
    return {
        name: np.concatenate(
            [as_text(part.attributes.get(name, np.full(len(part.sources), None))) for part in parts]
        )
        for name in dict.fromkeys(name for part in parts for name in part.attributes)
    }
