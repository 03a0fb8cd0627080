"""Reading a topology file, whose content and not its name says which format it has."""

from __future__ import annotations

import re
from pathlib import Path

from ..report import Report, Unreadable, quoted, raise_mistakes
from ..text import decode_text, encoding_of, read_bytes
from ..tree import parse_tree
from .containerlab import read_containerlab
from .gml import read_gml
from .graph import Graph
from .graphml import read_graphml
from .node_link import read_node_link

_GML = re.compile(r"(?:^|\"|\d )[ \t]*graph\s{0,99}\[", re.MULTILINE)
_FORMATS = "give GraphML, GML, NetworkX node-link JSON or a containerlab topology"


def read_graph(path: Path, report: Report) -> Graph:
    data = read_bytes(path, report.file)
    try:
        graph = _parse(data, report)
        _check(graph, report)
        if encoding_of(data) == "cp1252" and not data.startswith(b"<?xml"):
            graph.assumptions.append(
                "The file is not UTF-8, so it is read as Windows-1252. Check accents in locations."
            )
    except Unreadable as error:
        report.add(error.line, error.text)
    except RecursionError:
        report.add(1, "the file is nested too deeply to be a topology; check that it is the right one")
    raise_mistakes([report])
    return graph


def _parse(data: bytes, report: Report) -> Graph:
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        raise Unreadable(1, "the file is compressed; unpack it first")
    text = decode_text(data, report.file)
    opening = text.lstrip()[:1]
    if opening == "<":
        return read_graphml(data, text)
    if opening != "{" and _GML.search(text):
        return read_gml(text)
    document = parse_tree(text, report).value
    if isinstance(document, dict) and "topology" in document:
        return read_containerlab(document["topology"])
    if isinstance(document, dict) and "nodes" in document:
        return read_node_link(document)
    raise Unreadable(1, f"the file is in no known topology format; {_FORMATS}")


def _check(graph: Graph, report: Report) -> None:
    if not graph.vertices:
        raise Unreadable(1, "the topology has no nodes; check that it is the right file")
    ids: set[str] = set()
    for vertex in graph.vertices:
        if vertex.id in ids:
            report.add(vertex.line, f"a second node has the id {quoted(vertex.id)}; give each node its own")
        ids.add(vertex.id)
    ports: dict[tuple[str, str], int] = {}
    for edge in graph.edges:
        for end, port in zip(edge.ends, edge.ports, strict=True):
            if end not in ids:
                advice = report.advice(end, ids, "add the node")
                report.add(edge.line, f"the link ends at the unknown node {quoted(end)}; {advice}")
            elif port is not None:
                if (end, port) in ports:
                    problem = f"the port {quoted(f'{end}:{port}')} is already used on line {ports[end, port]}"
                    report.add(edge.line, f"{problem}; choose a free port")
                ports.setdefault((end, port), edge.line)
