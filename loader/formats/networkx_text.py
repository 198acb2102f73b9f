"""What networkx.write_edgelist writes by default: two ids and a Python dict on each line."""

import ast
import re

from condtruss.loader.content.limits import check_line_lengths
from condtruss.loader.content.parsed import ParsedGraph
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.edges.edge_list import ReadReport
from condtruss.loader.formats.declared import Declarations, by_value
from condtruss.loader.tables.tokenizer import is_comment, text_lines
from condtruss.runtime.errors import InputError

_EDGE = re.compile(r"\s*(\S+)\s+(\S+)\s+(\{.*\})\s*")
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


def _literal(text: str) -> object:
    try:
        return {} if text == "{}" else ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None
