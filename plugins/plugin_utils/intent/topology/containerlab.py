"""containerlab topologies, with links in the brief or the extended form."""

from __future__ import annotations

from typing import Any

from ..report import Unreadable, some
from ..tree import Node, plain_of
from .graph import Attributes, Edge, Graph, Vertex, attributes_of

_OUTSIDE = ("host", "macvlan", "mgmt-net")


def read_containerlab(topology: Node) -> Graph:
    parts = topology.value if isinstance(topology.value, dict) else {}
    nodes, links = (parts.get(key, Node(None, topology.line)) for key in ("nodes", "links"))
    if not isinstance(nodes.value, dict):
        raise Unreadable(nodes.line, "topology.nodes is not a mapping; list the lab's nodes there by name")
    if not isinstance(links.value, list | None):
        raise Unreadable(links.line, "topology.links is not a list; put '- ' before each link")
    graph = Graph(ids_are_names=True)
    graph.vertices = [Vertex(name, _labels(plain_of(node)), node.line) for name, node in nodes.value.items()]
    outside: list[str] = []
    for node in links.value or ():
        link = plain_of(node)
        ends = _endpoints(link, node.line)
        inside = [end for end in ends if end[0] in nodes.value or end[0] not in _OUTSIDE]
        if len(inside) == 2:
            names, ports = zip(*inside, strict=True)
            attributes = {**_labels(link), **attributes_of({"mtu": link.get("mtu")})}
            graph.edges.append(Edge(names, attributes, node.line, ports=ports))
        else:
            outside += map(":".join, inside)
    if outside:
        graph.assumptions.append(f"Links that leave the lab are left out: {some(outside)}.")
    return graph


def _labels(part: Any) -> Attributes:
    found = (part.get(key) for key in ("vars", "labels")) if isinstance(part, dict) else ()
    return attributes_of({key: value for each in found if isinstance(each, dict) for key, value in each.items()})


def _endpoints(link: Any, line: int) -> list[tuple[str, str]]:
    match link:
        case {"endpoints": [near, far]}:
            return [_endpoint(near, line), _endpoint(far, line)]
        case {"endpoint": only}:
            return [_endpoint(only, line)]
    raise Unreadable(line, 'a link needs two endpoints; write endpoints: ["r1:eth1", "r2:eth1"]')


def _endpoint(endpoint: Any, line: int) -> tuple[str, str]:
    match endpoint:
        case {"node": str(node), "interface": str(interface)}:
            return node, interface
        case str() if ":" in endpoint:
            node, _colon, interface = endpoint.partition(":")
            return node.strip(), interface.strip()
    raise Unreadable(line, 'an endpoint needs a node and an interface; write it as "r1:eth1"')
