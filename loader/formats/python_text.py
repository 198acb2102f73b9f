"""Parse text in Python's notation: NetworkX's edge lists and multiline adjacency lists, and tuples."""

import ast
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from condtruss.loader.content.decompression import File, end_to_end
from condtruss.loader.content.limits import check_line_lengths
from condtruss.loader.content.parsed import ParsedGraph, objects, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.declared import Declarations, by_value
from condtruss.loader.tables.tokenizer import is_comment, text_lines
from condtruss.runtime.errors import InputError

_EDGE = re.compile(r"\s*(\S+)\s+(\S+)\s+(\{.*\})\s*")
_TUPLE = re.compile(r"""\((?:'[^']*+'|"[^"]*+"|[^()'"])++\)""")
_VERTEX_AND_COUNT = re.compile(r"(.+)([ \t,;|])(\d{1,9})")
_TOP_LINES = 200
_NUMPY_SCALAR = re.compile(r"(?<=: )np\.(?:float|u?int)\d+\(([-+.\de]+)\)")


class _CutOff(InputError):
    """A multiline adjacency list ends before its last vertex has all its neighbours."""


def read_edge_lines(parts: list[File], options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """Parse lines of two ids and a dict, as networkx.write_edgelist writes them."""
    check_line_lengths(content := end_to_end(parts, report))
    declared = Declarations()
    for number, line in text_lines(content):
        edge = _EDGE.fullmatch(line)
        if not edge and (is_comment(line) or not line.strip()):
            continue
        if not edge or not isinstance(attributes := _literal(edge[3]), dict):
            raise InputError(f"line {number} is not two ids without spaces and a dict of plain values.")
        declared.add_edge(number, edge[1], edge[2], False, attributes)
    return declared.graph(None, report.notes, by_value, by_value)


def read_multiline(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """Parse what networkx.write_multiline_adjlist writes: a vertex and a count, then that many neighbours."""
    check_line_lengths(content)
    declared = Declarations()
    for line, vertex, neighbour, attributes in _multiline_entries(_filled_lines(content)):
        if neighbour is not None:
            declared.add_edge(line, vertex, neighbour, False, attributes)
        else:
            declared.ids.append(vertex)
    vertices, declared.ids = objects(list(dict.fromkeys(declared.ids))), []  # a neighbour need not be one
    return replace(declared.graph(None, report.notes, by_value, by_value), vertices=vertices)


def is_multiline_adjlist(content: bytes) -> bool:
    """Whether the first lines of a text are those of a multiline adjacency list."""
    lines = list(islice(_filled_lines(content), _TOP_LINES))
    heads = []
    try:
        for _, vertex, neighbour, _ in _multiline_entries(iter(lines)):
            heads += [vertex] * (neighbour is not None)
    except _CutOff:
        pass  # the first lines may end inside a list
    except InputError:
        return False
    has_dicts = any(line.endswith("}") for _, line in lines)
    return bool(heads) and (has_dicts or len(set(heads)) > 2)


def _filled_lines(content: bytes) -> Iterator[tuple[int, str]]:
    return ((n, line.strip()) for n, line in text_lines(content) if line.strip() and line[0] != "#")


def _multiline_entries(
    lines: Iterator[tuple[int, str]],
) -> Iterator[tuple[int, str, str | None, dict[object, object]]]:
    """Yield each line's number, its vertex, its neighbour or None, and its attributes."""
    for first, text in lines:
        if not (head := _VERTEX_AND_COUNT.fullmatch(text)):
            raise InputError(f"line {first} is not a vertex and the number of its neighbours.")
        vertex, delimiter, count = head[1], head[2], int(head[3])
        yield first, vertex, None, {}
        for number, line in islice(lines, count):
            neighbour, _, rest = line.partition(delimiter + "{")
            attributes = _literal("{" + rest) if rest else {}
            if not isinstance(attributes, dict) or (not rest and delimiter in line):
                raise InputError(f"line {number} is not a neighbour and a dict of plain values.")
            yield number, vertex, neighbour, attributes
            count -= 1
        if count:
            raise _CutOff(f"line {first} promises more neighbours than follow: the file may be cut off.")


def read_tuples(parts: list[File], options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """Parse printed tuples such as (1, 2) or ('a', 'b', {'weight': 1})."""
    declared = Declarations()
    for number, line in text_lines(end_to_end(parts, report)):
        if is_comment(line):
            continue
        if _TUPLE.sub("", line).strip(" \t,[]"):
            raise InputError(f"line {number} has something other than tuples such as (1, 2).")
        for text in _TUPLE.findall(line):
            is_bare = not re.search("['\"{]", text)
            values = [cell.strip() for cell in text[1:-1].split(",")] if is_bare else _literal(text)
            if not isinstance(values, list | tuple) or len(values) < 2 or "" in values[:2]:
                raise InputError(f"line {number} has {shown(text)}, which is not two ids and plain values.")
            source, target, *rest = values
            if is_bare:
                rest = [cell if (value := _literal(cell)) is None else value for cell in rest]
            named = rest.pop() if rest and isinstance(rest[-1], dict) else {}
            declared.add_edge(
                number,
                source,
                target,
                False,
                {f"column_{i}": value for i, value in enumerate(rest, 3)} | named,
            )
    return declared.graph(None, report.notes, by_value, by_value)


def _literal(text: str) -> object:
    """The value of a Python literal, or None if the text is none. No code is run."""
    try:
        return {} if text == "{}" else ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None
