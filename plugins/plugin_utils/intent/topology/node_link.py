"""NetworkX's node-link data, with its edges under `edges` or, before NetworkX 3.4, `links`."""

from __future__ import annotations

from typing import Any

from ..report import Unreadable
from ..tree import Node, plain_of
from .graph import Edge, Graph, Vertex, attributes_of


def read_node_link(document: dict[str, Node]) -> Graph:
    keys = [key for key in ("edges", "links") if key in document]
    if len(keys) != 1:
        raise Unreadable(1, "node-link data needs one list of edges; give it either 'edges' or 'links'")
    directed = "directed" in document and str(document["directed"].value).lower() == "true"
    graph = Graph()
    for line, node in _records(document["nodes"], "node", "id"):
        graph.vertices.append(Vertex(_id(node["id"]), attributes_of(node), line))
    for line, edge in _records(document[keys[0]], "edge", "source", "target"):
        graph.edges.append(Edge((_id(edge["source"]), _id(edge["target"])), attributes_of(edge), line, directed))
    return graph


def _id(value: Any) -> str:
    """A node of a grid graph is a pair."""
    return "-".join(map(_id, value)) if isinstance(value, list) else str(value)


def _records(items: Node, kind: str, *required: str) -> list[tuple[int, dict[str, Any]]]:
    if not isinstance(items.value, list):
        raise Unreadable(items.line, f"the {kind}s are not a list; write the file with networkx.node_link_data")
    for item in items.value:
        if not (isinstance(item.value, dict) and all(key in item.value for key in required)):
            raise Unreadable(item.line, f"each {kind} needs its {' and '.join(required)}; add what is missing")
    return [(item.line, plain_of(item)) for item in items.value]
