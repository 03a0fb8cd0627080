"""GML, through NetworkX."""

from __future__ import annotations

import re

from ...libraries import nx
from ..report import Unreadable, printable
from .graph import Edge, Graph, Vertex, attributes_of

_TOKEN = re.compile(r'"[^"]*"|#.*|\bgraph\s*\[|(?<!\S)key(?=\s)|(?<!\S)([+-]?[0-9]+)([eE][+-]?[0-9]+)\b')


def read_gml(text: str) -> Graph:
    parse, refusal = nx.parse_gml, nx.NetworkXError
    try:
        graph = parse(_TOKEN.sub(_as_networkx_wants, text).split("\n"), label=None)
    except refusal as error:
        place = re.search(r" at \((\d+), \d+\)$", str(error))
        line = min(int(place[1]), text.rstrip().count("\n") + 1) if place else 1
        said = printable(str(error)[: place.start() if place else None][:200])
        raise Unreadable(line, f"this is not valid GML ({said}); mend the file, or export it again") from None
    except (AttributeError, IndexError, TypeError, ValueError):
        raise Unreadable(
            1, "this is not valid GML; each node needs one id, and each edge a source and target"
        ) from None
    directed = graph.is_directed()
    return Graph(
        [Vertex(str(node), attributes_of(data)) for node, data in graph.nodes(data=True)],
        [Edge((str(a), str(b)), attributes_of(data), directed=directed) for a, b, data in graph.edges(data=True)],
    )


def _as_networkx_wants(token: re.Match[str]) -> str:
    """Published files have parallel edges that they do not declare, and other things that NetworkX refuses."""
    text = token[0]
    if text.startswith('"'):
        return text.replace("\n", " ") + "\n" * text.count("\n")
    if text.startswith("#"):
        return ""
    if text == "key":
        return "edgekey"
    return f"{token[1]}.0{token[2]}" if token[1] else f"{text} multigraph 1 "
