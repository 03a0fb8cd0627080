"""Names for routers, locations and ports, from labels that may be anything and may repeat."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count

from ..formats import MAX_LOCATION, MAX_NAME, MAX_PORT, parse_name, parse_port
from ..report import some
from .geography import Point
from .graph import Edge, Graph, Vertex, first_of

_ANSIBLE_NAMES = ("all", "localhost", "ungrouped")
# Letters that Unicode does not decompose into an ASCII letter and an accent.
_LETTERS = str.maketrans({"æ": "ae", "đ": "d", "ð": "d", "\u0131": "i", "ł": "l", "ø": "o", "œ": "oe", "þ": "th"})


class Names:
    """Hands out each name once, whatever its letter case, numbering the repeats."""

    def __init__(self, longest: int, taken: Iterable[str] = (), separator: str = "-") -> None:
        self.longest, self.separator = longest, separator
        self.taken = {name.casefold() for name in taken}
        self.counters: dict[str, count[int]] = {}

    def take(self, wanted: str) -> str:
        name = wanted[: self.longest].rstrip()
        while name.casefold() in self.taken:
            suffix = f"{self.separator}{next(self.counters.setdefault(wanted, count(2)))}"
            name = wanted[: self.longest - len(suffix)].rstrip() + suffix
        self.taken.add(name.casefold())
        return name


def _is_valid(parse: Callable[[str], str], text: str) -> bool:
    try:
        return bool(parse(text))
    except ValueError:
        return False


def _slug(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    return re.sub(r"[^a-z0-9]+", "-", "".join(c for c in letters if not unicodedata.combining(c))).strip("-")


def _label(vertex: Vertex) -> str:
    label = first_of(vertex.attributes, "label", "name")
    return vertex.id if label is None or str(label) == "None" else str(label)


def router_names(graph: Graph) -> dict[str, str]:
    """By node id."""
    names = Names(MAX_NAME, _ANSIBLE_NAMES)
    kept = [v for v in graph.vertices if graph.ids_are_names and _is_valid(parse_name, v.id)]
    chosen = {vertex.id: names.take(vertex.id) for vertex in kept}
    numbered = []
    for vertex in graph.vertices:
        if vertex.id not in chosen:
            slug = _slug(_label(vertex)) or _slug(vertex.id) or "node"
            wanted = f"node-{slug}" if slug[0].isdigit() else slug
            chosen[vertex.id] = names.take(wanted)
            if chosen[vertex.id] != wanted:
                numbered.append(chosen[vertex.id])
    if graph.ids_are_names:
        if renamed := [f"{old[:30]} to {new}" for old, new in chosen.items() if old != new]:
            graph.assumptions.append(f"Nodes whose names a router cannot have are renamed: {some(renamed)}.")
    elif numbered:
        graph.assumptions.append(f"Routers whose labels are taken or too long are numbered or cut: {some(numbered)}.")
    return {vertex.id: chosen[vertex.id] for vertex in graph.vertices}


def locations(graph: Graph, routers: Mapping[str, str], points: Mapping[str, Point]) -> dict[str, str]:
    """By node id. Nodes share a location if the file says so, or if both their labels and coordinates agree."""
    stated = {v.id: text for v in graph.vertices if (text := _as_location(str(v.attributes.get("location", ""))))}
    names = Names(MAX_LOCATION, stated.values(), " ")
    places: dict[tuple[str, Point | str], str] = {}
    chosen = dict(stated)
    for vertex in graph.vertices:
        if vertex.id not in stated:
            label = (_label(vertex) != vertex.id or not vertex.id.isdigit()) and _as_location(_label(vertex))
            place = (label or routers[vertex.id], points.get(vertex.id, vertex.id))
            chosen[vertex.id] = places[place] = places.get(place) or names.take(place[0])
    if places:
        graph.assumptions.append("Each label is a location, which routers share only if their coordinates agree too.")
    return chosen


def _as_location(text: str) -> str:
    words = "".join(c if c.isprintable() and c not in "{}" else " " for c in text).split()
    return unicodedata.normalize("NFC", " ".join(words))[:MAX_LOCATION].rstrip()


class Ports:
    """The ports of every node: the file's own where Linux allows them, and otherwise eth1, eth2 and so on."""

    def __init__(self, graph: Graph, edges: Sequence[Edge]) -> None:
        self._names = {vertex.id: Names(MAX_PORT) for vertex in graph.vertices}
        self._numbers = {vertex.id: count(1) for vertex in graph.vertices}
        self.renamed: list[str] = []
        for edge in edges:
            for node, port in zip(edge.ends, edge.ports, strict=True):
                if port and _is_valid(parse_port, port):
                    self._names[node].taken.add(port.casefold())

    def for_link(self, node: str, given: str | None) -> str:
        if given and _is_valid(parse_port, given):
            return given
        near = re.sub(r"[^A-Za-z0-9_.]+", "-", given or "")
        name = self._names[node].take(near if _is_valid(parse_port, near) else f"eth{next(self._numbers[node])}")
        if given is not None:
            self.renamed.append(f"{node[:30]}:{given[:30]} to {name}")
        return name

    def for_access(self, node: str) -> str:
        return self._names[node].take("access0")
