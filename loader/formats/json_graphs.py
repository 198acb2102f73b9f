"""Parse JSON: an edge per line, a list of edges, or the node-link form of NetworkX, D3 and Cytoscape."""

import json
from collections.abc import Iterator
from typing import Any, TypeAlias

import pandas as pd

from condtruss.loader.content.decompression import File, end_to_end
from condtruss.loader.content.limits import check_line_lengths
from condtruss.loader.content.parsed import (
    ParsedGraph,
    Place,
    among,
    counting,
    listed,
    objects,
    on_lines,
    shown,
)
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.data_frames import frame_table
from condtruss.loader.formats.declared import Attributes
from condtruss.loader.tables.end_choice import ASK
from condtruss.loader.tables.end_names import named_ends
from condtruss.loader.tables.table import Table
from condtruss.loader.tables.tokenizer import text_lines
from condtruss.loader.values.numerals import exact_float
from condtruss.runtime.errors import InputError, suggestion
from condtruss.runtime.terminal import counted

_EDGE_LISTS = ("edges", "links", "relationships", "rels")
_WRAPPERS = ("data", "attributes", "properties", "metadata", "node")
_OBJECTS, _PAIRS, _NAMED_ENDS = 1, 2, 3  # what a list holds, the likest to edges last
_MOST_LEVELS = 10
_MOST_ITEMS_TO_SEARCH = 20


_Found: TypeAlias = tuple[dict[str, Any] | None, list[Any]]
"""A list of records, after the object that holds it, if one does."""


def _float_or_text(text: str) -> float | str:
    """A JSON number as a float, or as text if a float would lose digits."""
    return text if (number := exact_float(text)) is None else number


_DECODER = json.JSONDecoder(parse_float=_float_or_text)


def _parsed(text: str, first_line: int = 1) -> Any:
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"the JSON is broken or cut off on line {first_line + error.lineno - 1} ({error.msg})."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"the JSON from line {first_line} is nested too deeply, or has an endless number."
        ) from None


def read_lines(parts: list[File], options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    """Parse JSON Lines, which has an edge on each line."""
    check_line_lengths(content := end_to_end(parts, report))
    lines = [(number, line) for number, line in text_lines(content) if line.strip()]
    records = [_parsed(line, number) for number, line in lines]
    return _records_table(records, on_lines([number for number, _ in lines]), options, report)


def read_document(content: bytes, options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    """Parse a JSON document. The object that holds its list of edges may also list the vertices."""
    document = _parsed(content.decode())
    if not isinstance(document, list | dict):
        raise InputError("the JSON is neither a list of edges nor an object with nodes and edges.")
    holder, records = _edge_records(document, options, report.notes)
    if holder is None:
        return _records_table(records, counting("edge"), options, report)
    nodes = holder.get("nodes", holder.get("vertices")) or []
    if nodes or holder.keys() & _EDGE_LISTS:
        report.format = "node-link JSON"
    table = _edges(records, counting("edge"), options, report)
    settings = holder["options"] if isinstance(holder.get("options"), dict) else {}
    outer = document if isinstance(document, dict) else {}
    directed = holder.get("directed", outer.get("directed", settings.get("type") != "undirected"))
    if directed is not None and str(directed).lower() not in ("true", "false", "1", "0"):
        raise InputError("'directed' is neither true nor false.")
    table.undirected = str(directed).lower() in ("false", "0")
    table.vertex_records = _vertex_records([] if nodes is records else nodes)
    return table


def _edge_records(document: Any, options: ReadOptions, notes: list[str]) -> _Found:
    """Find the list of edges: by the option path, under a usual name, or as the only one that looks so."""
    if (path := options.get("path")) is not None:
        lists = dict(_lists(document, options))
        if (path := path.removeprefix("$").lstrip(".")) not in lists:
            known = f", only at {listed(list(lists))}" if lists else ""
            raise InputError(f"the JSON has no list at {shown(path)}{known}{suggestion(path, lists)}")
        return lists[path]
    is_list = isinstance(document, list)
    inner = () if is_list else (document, document.get("graph"), document.get("elements"))
    holder = next((part for part in inner if isinstance(part, dict) and part.keys() & _EDGE_LISTS), {})
    usual = [holder[name] for name in _EDGE_LISTS if name in holder]
    if isinstance(holder.get("rels"), dict):
        usual[-1] = list(usual[-1].values())  # APOC can key them by their ids
    has_usual = len(usual) == 1 and isinstance(usual[0], list)
    if has_usual and _likeness(usual[0], options) >= _PAIRS:
        return holder, usual[0]
    lists = dict(_lists(document, options))
    best = max((_likeness(records, options) for _, records in lists.values()), default=0)
    if best < _NAMED_ENDS and is_list:
        return None, document
    if best < _NAMED_ENDS and has_usual:
        return holder, usual[0]
    if best < _NAMED_ENDS and _likeness([document], options) == _NAMED_ENDS:
        return None, [document]
    if not best:
        raise InputError(f"the JSON has no list of edges. Its keys are: {listed(list(document)) or 'none'}.")
    first, *others = (path for path, (_, records) in lists.items() if _likeness(records, options) == best)
    if others:
        raise InputError(
            f"the edges could be in any of the lists {listed([first, *others])}; give the option path."
        )
    notes.append(f"Read the edges in the list at {shown(first)}; the option path chooses another.")
    return lists[first]


def _lists(value: Any, options: ReadOptions, keys: tuple[str, ...] = ()) -> Iterator[tuple[str, _Found]]:
    """Yield each list inside a value with its path. A position in a short list is a key too, from 0."""
    is_short = isinstance(value, list) and len(value) <= _MOST_ITEMS_TO_SEARCH
    if len(keys) < _MOST_LEVELS and (
        isinstance(value, dict) or (is_short and _likeness(value, options) < _PAIRS)
    ):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(item, list):
                yield ".".join((*keys, str(key))), (value if isinstance(value, dict) else None, item)
            yield from _lists(item, options, (*keys, str(key)))


def _likeness(records: list[Any], options: ReadOptions) -> int:
    """How much a list looks like edges, by its first item: 0 if not at all."""
    first = records[0] if records else None
    if isinstance(first, list):
        return _PAIRS * (len(first) > 1 and not any(isinstance(end, list | dict) for end in first[:2]))
    if not isinstance(first, dict):
        return 0
    names = list(_unwrapped(first))
    given = {str(end) for end in (options.get("source"), options.get("target")) if end is not None}
    return _NAMED_ENDS if (given <= set(names) if given else named_ends(names)) else _OBJECTS


def _records_table(
    records: list[Any], place: Place, options: ReadOptions, report: ReadReport
) -> Table | ParsedGraph:
    """The table of a list of edges, among which APOC's export has the nodes too."""
    nodes = [record for record in records if _is_apoc_node(record)]
    if not nodes:
        return _edges(records, place, options, report)
    report.format = "APOC JSON"
    rows = [row for row, record in enumerate(records) if not _is_apoc_node(record)]
    table = _edges([records[row] for row in rows], among(place, rows), options, report)
    table.vertex_records = _vertex_records(nodes)
    return table


def _is_apoc_node(record: object) -> bool:
    keys = {"type", "id", "labels", "properties"}
    return isinstance(record, dict) and record.get("type") == "node" and {"id"} <= record.keys() <= keys


def _unwrapped(record: dict[str, Any]) -> dict[str, Any]:
    """Lift the attributes that Cytoscape, APOC and others keep one level down."""
    if _is_apoc_node(record) and isinstance(properties := record.get("properties", {}), dict):
        own = {
            "id": record["id"],
            "labels": ":".join(map(str, labels))
            if isinstance(labels := record.get("labels"), list)
            else labels,
        }
        return own | {f"{name}_2" if name in own else name: value for name, value in properties.items()}
    for wrapper in _WRAPPERS:
        inner = record.get(wrapper)
        if isinstance(inner, dict) and not inner.keys() & record.keys():
            return inner | {name: value for name, value in record.items() if name != wrapper}
    return record


def _edges(records: list[Any], place: Place, options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    """The table of some edges, which are all objects or all lists."""
    if not records:
        return ParsedGraph(objects([]), objects([]), [], place)
    are_lists = isinstance(records[0], list)
    if are_lists and named_ends([cell if isinstance(cell, str) else "" for cell in records[0]]):
        raise InputError(
            f"{place(0)} looks like a header; write each edge as an object, or leave that list out."
        )
    attributes = Attributes()
    for row, record in enumerate(records):
        if not isinstance(record, list if are_lists else dict):
            raise InputError(f"{place(row)} is not {'a list' if are_lists else 'an object'} with two ends.")
        if isinstance(record, list):
            if len(record) != len(records[0]):
                raise InputError(f"{place(row)} has {counted(len(record), 'value')}, unlike {place(0)}.")
            record = {f"column_{column}": value for column, value in enumerate(record, 1)}
        attributes.add(_unwrapped(record))
    columns = attributes.columns()
    # The order of an object's keys means nothing, so the ends must be named.
    if (
        not are_lists
        and not named_ends(list(columns))
        and not (options.get("source") and options.get("target"))
    ):
        raise InputError(f"none of {listed(list(columns))} names the ends of the edges. {ASK}")
    return frame_table(pd.DataFrame(columns, dtype=object), options, report, place)


def _vertex_records(nodes: object) -> pd.DataFrame:
    if isinstance(nodes, dict) and all(isinstance(node, dict) for node in nodes.values()):
        nodes = [node | {"id": id} for id, node in nodes.items()]
    if not isinstance(nodes, list):
        raise InputError("'nodes' is not a list.")
    attributes = Attributes()
    for node in nodes:
        attributes.add(_unwrapped(node) if isinstance(node, dict) else {"id": node})
    return pd.DataFrame(attributes.columns(), index=range(len(nodes)), dtype=object)
