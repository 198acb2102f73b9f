"""Edges in Python's notation: two ids and a dict, as networkx.write_edgelist writes, or printed tuples."""

import ast
import re

from condtruss.loader.content.limits import check_line_lengths
from condtruss.loader.content.parsed import ParsedGraph, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.declared import Declarations, by_value
from condtruss.loader.tables.tokenizer import is_comment, text_lines
from condtruss.runtime.errors import InputError

_EDGE = re.compile(r"\s*(\S+)\s+(\S+)\s+(\{.*\})\s*")
_TUPLE = re.compile(r"""\((?:'[^']*+'|"[^"]*+"|[^()'"])++\)""")
_NUMPY_SCALAR = re.compile(r"(?<=: )np\.(?:float|u?int)\d+\(([-+.\de]+)\)")


def read(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    check_line_lengths(content)
    declared = Declarations()
    for number, line in text_lines(content):
        edge = _EDGE.fullmatch(line)
        if not edge and (is_comment(line) or not line.strip()):
            continue
        if not edge or not isinstance(attributes := _literal(edge[3]), dict):
            raise InputError(f"line {number} is not two ids without spaces and a dict of plain values.")
        declared.add_edge(number, edge[1], edge[2], False, attributes)
    return declared.graph(None, report.notes, by_value, by_value)


def read_tuples(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    declared = Declarations()
    for number, line in text_lines(content):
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
    try:
        return {} if text == "{}" else ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None
