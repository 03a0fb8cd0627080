"""GraphML. NetworkX's reader is not used, as it merges parallel edges that share a key and gives no lines."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..report import Unreadable
from .graph import Attributes, Edge, Graph, Vertex, attributes_of

_LEGACY_DECLARATION = re.compile(rb"<\?xml[^>]*encoding=[\"'](?!utf|us-ascii)", re.IGNORECASE)


def read_graphml(data: bytes, text: str) -> Graph:
    root, lines = _parse(data if _LEGACY_DECLARATION.match(data) else text.lstrip())
    graphs = root.findall("graph")
    if root.tag != "graphml" or len(graphs) != 1:
        raise Unreadable(lines[root], "this XML is not GraphML with exactly one <graph>; export one graph as GraphML")
    if (hyperedge := root.find(".//hyperedge")) is not None:
        raise Unreadable(lines[hyperedge], "a link has two ends; replace this <hyperedge> with a node and its edges")
    keys = _Keys(root)
    graph = Graph()
    linked = {edge.get(end) for edge in root.iter("edge") for end in ("source", "target")}
    for node in root.iter("node"):
        if node.find("graph") is None or node.get("id") in linked:  # otherwise a box drawn around other nodes
            graph.vertices.append(Vertex(_required(node, "id", lines), keys.data_of(node), lines[node]))
    by_default = "true" if graphs[0].get("edgedefault") == "directed" else "false"
    for edge in root.iter("edge"):
        ends = (_required(edge, "source", lines), _required(edge, "target", lines))
        graph.edges.append(Edge(ends, keys.data_of(edge), lines[edge], edge.get("directed", by_default) == "true"))
    return graph


class _Keys:
    def __init__(self, root: Element) -> None:
        self.names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        for key in root.findall("key"):
            name = self.names[key.get("id", "")] = key.get("attr.name") or key.get("id", "")
            for kind, defaults in self.defaults.items():
                if key.get("for", "all") in (kind, "all") and (default := key.findtext("default")):
                    defaults[name] = default.strip()

    def data_of(self, element: Element) -> Attributes:
        values = dict(self.defaults[element.tag])
        for data in element.findall("data"):
            key = data.get("key", "")
            values[self.names.get(key, key)] = (data.text or "").strip()
            for drawn in (*data.iter("NodeLabel"), *data.iter("EdgeLabel")):  # as yEd saves labels
                values["label"] = values.get("label") or (drawn.text or "").strip()
        return attributes_of(values)


def _required(element: Element, attribute: str, lines: dict[Element, int]) -> str:
    if (value := element.get(attribute)) is None:
        raise Unreadable(lines[element], f"the <{element.tag}> has no {attribute}; add one")
    return value


def _parse(document: str | bytes) -> tuple[Element, dict[Element, int]]:
    """The elements without their namespaces, and the line of each."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    lines: dict[Element, int] = {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        lines[builder.start(tag.rpartition(":")[2], attributes)] = parser.CurrentLineNumber

    def refuse_entity(*_declaration: object) -> None:
        raise Unreadable(parser.CurrentLineNumber, "XML entities are not expanded; write out what they stand for")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        problem = f"this is not valid XML ({expat.ErrorString(error.code)})"
        raise Unreadable(error.lineno, f"{problem}; mend the file, or export it again") from None
    except (LookupError, ValueError):
        raise Unreadable(1, "the XML declares an encoding that cannot be read; save the file as UTF-8") from None
    return builder.close(), lines
