"""Parse GraphML. Nested graphs are flattened, and yEd's labels are read."""

from condtruss.loader.content.parsed import ParsedGraph
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.declared import Declarations
from condtruss.loader.formats.xml_elements import AttributeKeys, Element, by_declared_type, elements
from condtruss.runtime.errors import InputError

_DEFAULT_IS_UNDIRECTED = {"directed": False, "undirected": True}
_EDGE_IS_UNDIRECTED = {"true": False, "false": True, "1": False, "0": True}


def read(content: bytes, options: ReadOptions, report: ReadReport) -> ParsedGraph:
    keys = {"node": AttributeKeys(), "edge": AttributeKeys()}
    declared = Declarations()
    graph_count = 0
    for element in elements(content, "graphml", ("key", "node", "edge", "hyperedge", "graph")):
        given = element.attributes
        if element.ancestor("data"):
            continue
        if element.tag == "key":
            for owner in keys:
                if given.get("for", "all") in (owner, "all"):
                    keys[owner].declare(element, given.get("attr.name"), given.get("attr.type"))
        elif element.tag == "node":
            declared.add_vertex(element.line, given.get("id"), _attributes(element, keys["node"]))
        elif element.tag == "edge":
            graph = element.ancestor("graph") or element
            default = graph.choice("edgedefault", _DEFAULT_IS_UNDIRECTED, False)
            undirected = element.choice("directed", _EDGE_IS_UNDIRECTED, default)
            attributes = _attributes(element, keys["edge"])
            declared.add_edge(element.line, given.get("source"), given.get("target"), undirected, attributes)
        elif element.tag == "hyperedge":
            raise InputError(f"line {element.line} has a hyperedge, and an edge here has two ends.")
        elif not element.ancestor("graph") and (graph_count := graph_count + 1) > 1:
            raise InputError(f"line {element.line} starts a second graph; keep one in each file.")
    typings = (by_declared_type(keys[owner].types) for owner in ("node", "edge"))
    return declared.graph(options.get("key"), report.notes, *typings)


def _attributes(element: Element, keys: AttributeKeys) -> dict[str, str]:
    attributes = dict(keys.defaults)
    for data in element.children:
        if data.tag != "data":
            continue
        key = data.attributes.get("key", "")
        if not data.children:
            attributes[keys.names.get(key, key)] = data.text
        elif label := next(data.descendants("NodeLabel" if element.tag == "node" else "EdgeLabel"), None):
            attributes.setdefault("label", label.text.strip())
    return attributes
