"""JSON: an edge per line, a list of edges, or the node-link form of NetworkX, D3 and Cytoscape."""

import json
from typing import Any

import pandas as pd

from condtruss.loader.content.limits import check_line_lengths
from condtruss.loader.content.parsed import Column, ParsedGraph, Place, counting, listed, objects, on_lines
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.data_frames import frame_graph
from condtruss.loader.formats.declared import Attributes, by_value, name_vertices
from condtruss.loader.tables.end_choice import ASK
from condtruss.loader.tables.end_names import named_ends
from condtruss.loader.tables.tokenizer import text_lines
from condtruss.loader.values.numerals import exact_float
from condtruss.runtime.errors import InputError
from condtruss.runtime.terminal import counted

_EDGE_LISTS = ("edges", "links", "relationships", "rels")
_WRAPPERS = ("data", "attributes", "properties", "metadata")


def _float_or_text(text: str) -> float | str:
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


def read_lines(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    check_line_lengths(content)
    lines = [(number, line) for number, line in text_lines(content) if line.strip()]
    records = [_parsed(line, number) for number, line in lines]
    return _records_graph(records, on_lines([number for number, _ in lines]), options, report)


def read_document(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    document = _parsed(content.decode())
    if isinstance(document, list):
        return _records_graph(document, counting("edge"), options, report)
    if not isinstance(document, dict):
        raise InputError("the JSON is neither a list of edges nor an object with nodes and edges.")
    inner = (document, document.get("graph"), document.get("elements"))
    graph = next((part for part in inner if isinstance(part, dict) and part.keys() & _EDGE_LISTS), None)
    if graph is None:
        if named_ends(list(document)) or options.get("source") in document:
            return _edges([document], counting("line"), options, report)
        raise InputError(f"the JSON has no list named 'edges' or 'links', only {listed(list(document))}.")
    lists = [graph[name] for name in _EDGE_LISTS if name in graph]
    if "rels" in graph and isinstance(lists[0], dict):
        lists[0] = list(lists[0].values())  # APOC can key them by their ids
    if len(lists) > 1 or not isinstance(lists[0], list):
        raise InputError(f"the JSON must have exactly one list among {listed(_EDGE_LISTS)}.")
    report.format = "node-link JSON"
    parsed = _edges(lists[0], counting("edge"), options, report)
    settings = graph["options"] if isinstance(graph.get("options"), dict) else {}
    directed = graph.get("directed", document.get("directed", settings.get("type") != "undirected"))
    if directed is not None and str(directed).lower() not in ("true", "false", "1", "0"):
        raise InputError("'directed' is neither true nor false.")
    parsed.undirected = parsed.undirected | (str(directed).lower() in ("false", "0"))
    _declare_vertices(
        parsed, graph.get("nodes", graph.get("vertices")) or [], options.get("key"), report.notes
    )
    return parsed


def _records_graph(records: list[Any], place: Place, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    """The graph of a list of edges, among which APOC's export has the nodes too."""
    nodes = [record for record in records if _is_apoc_node(record)]
    if not nodes:
        return _edges(records, place, options, report)
    report.format = "APOC JSON"
    rows = [row for row, record in enumerate(records) if not _is_apoc_node(record)]
    graph = _edges([records[row] for row in rows], lambda row: place(rows[row]), options, report)
    _declare_vertices(graph, nodes, options.get("key"), report.notes)
    return graph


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


def _edges(records: list[Any], place: Place, options: ReadOptions, report: ReadReport) -> ParsedGraph:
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
    graph = frame_graph(pd.DataFrame(columns, dtype=object), options, report, place)
    graph.sources, graph.targets = _end_ids(graph.sources), _end_ids(graph.targets)
    return graph


def _end_ids(ends: Column) -> Column:
    """The id at each end, where D3 and APOC write the whole vertex."""
    return objects([end.get("id", end) if isinstance(end, dict) else end for end in ends])


def _declare_vertices(graph: ParsedGraph, nodes: object, key: str | None, notes: list[str]) -> None:
    if isinstance(nodes, dict) and all(isinstance(node, dict) for node in nodes.values()):
        nodes = [node | {"id": id} for id, node in nodes.items()]
    if not isinstance(nodes, list):
        raise InputError("'nodes' is not a list.")
    attributes = Attributes()
    for node in nodes:
        attributes.add(_unwrapped(node) if isinstance(node, dict) else {"id": node})
    columns = attributes.columns()
    graph.vertex_place = counting("node")
    id_name = next(
        (name for wanted in ("id", "key", "name") for name in columns if name.lower() == wanted), None
    )
    are_positions = all(type(end) is int for end in (*graph.sources, *graph.targets))
    if id_name and not (are_positions and _cannot_be_numbers(columns[id_name])):
        graph.vertices = columns.pop(id_name)
        name_vertices(graph, columns, None if key == id_name else key, by_value, notes)
    else:
        graph.vertices = objects(range(len(nodes)))
        if nodes and len(graph.sources):
            notes.append("Edges refer to vertices by their position in the list, from 0.")
        is_distinct = id_name and len(set(map(str, columns[id_name]))) == len(nodes)
        name_vertices(
            graph, columns, key or (id_name if is_distinct else None), by_value, notes, keep_ids=False
        )


def _cannot_be_numbers(ids: Column) -> bool:
    return not any(str(id).lstrip("-").isdigit() for id in ids)
