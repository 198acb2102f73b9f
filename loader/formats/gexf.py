"""Parse GEXF, Gephi's format. Nested vertices are flattened, and colours and positions are left out."""

import json

from condtruss.loader.content.parsed import ParsedGraph
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.declared import Declarations
from condtruss.loader.formats.xml_elements import AttributeKeys, Element, by_declared_type, elements

_IS_UNDIRECTED = {"directed": False, "undirected": True, "mutual": True}
_STRUCTURE = ("id", "source", "target", "type")


def read(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    keys = {"node": AttributeKeys(), "edge": AttributeKeys()}
    declared = Declarations()
    for element in elements(content, "gexf", ("attribute", "node", "edge")):
        given = element.attributes
        if element.tag == "attribute":
            owner = (element.parent or element).attributes.get("class", "node")
            keys.get(owner, AttributeKeys()).declare(element, given.get("title"), given.get("type"))
        elif element.tag == "node":
            declared.add_vertex(element.line, given.get("id"), _attributes(element, keys["node"]))
        else:
            # Edges are undirected unless the file says otherwise.
            default = (element.ancestor("graph") or element).choice("defaultedgetype", _IS_UNDIRECTED, True)
            undirected = element.choice("type", _IS_UNDIRECTED, default)
            attributes = _attributes(element, keys["edge"])
            declared.add_edge(element.line, given.get("source"), given.get("target"), undirected, attributes)
    typings = (by_declared_type(keys[owner].types) for owner in ("node", "edge"))
    return declared.graph(options.get("key"), report.notes, *typings)


def _attributes(element: Element, keys: AttributeKeys) -> dict[str, str]:
    own = {name: value for name, value in element.attributes.items() if name not in _STRUCTURE}
    values: dict[str, list[dict[str, str]]] = {}
    for value in element.descendants("attvalue"):
        given = dict(value.attributes)
        key = given.pop("for", None) or given.pop("id", "")
        values.setdefault(keys.names.get(key, key), []).append(given)
    attributes = keys.defaults | own
    for name, spells in values.items():
        # A value that changes over time is kept whole.
        text = spells[0].get("value", "") if len(spells) == 1 else json.dumps(spells, ensure_ascii=False)
        attributes[name if own.get(name, text) == text else f"{name}_2"] = text
    return attributes
