"""Where nodes stand, and how long light takes between them."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ..quantities import parse_delay
from ..report import counted, some
from .graph import Edge, Graph, first_of, number_of

Point = tuple[float, float]  # latitude, longitude

_EARTH_RADIUS_KM = 6371
_MICROSECONDS_PER_KM = 5  # light in fibre
_LONGEST_MICROSECONDS = 60 * 10**6


def coordinates_of(graph: Graph) -> dict[str, Point]:
    points, impossible = {}, []
    for vertex in graph.vertices:
        latitude = first_of(vertex.attributes, "latitude", "lat", "graphgeocoordinatelat")
        longitude = first_of(vertex.attributes, "longitude", "lon", "lng", "long", "graphgeocoordinatelng")
        if point := _on_earth(latitude, longitude):
            points[vertex.id] = point
        elif latitude is not None or longitude is not None:
            impossible.append(vertex.id[:30])
    if impossible:
        graph.assumptions.append(f"Coordinates that are not on Earth are left out, at the nodes {some(impossible)}.")
    return _positions(graph) | points


def _on_earth(latitude: Any, longitude: Any) -> Point | None:
    north, east = number_of(latitude), number_of(longitude)
    if north is None or east is None or abs(north) > 90 or abs(east) > 180:
        return None
    return round(north, 6), round(east, 6)


def _positions(graph: Graph) -> dict[str, Point]:
    """`pos` is [longitude, latitude] in some files, and a place in a drawing in others."""
    pairs = {v.id: pos for v in graph.vertices if isinstance(pos := v.attributes.get("pos"), list) and len(pos) == 2}
    if not pairs:
        return {}
    points = {name: point for name, (east, north) in pairs.items() if (point := _on_earth(north, east))}
    if len(points) == len(pairs) and any(abs(degrees) > 1 for point in points.values() for degrees in point):
        spans = ((_length(edge), _distance(edge, points)) for edge in graph.edges)
        ratios = [length / distance for length, distance in spans if length and distance]
        if not ratios or 0.5 < statistics.median(ratios) < 5:
            graph.assumptions.append("Each node's pos is taken as [longitude, latitude].")
            return points
    graph.assumptions.append("Each node's pos is taken as a place in a drawing, not on Earth, and is left out.")
    return {}


def _length(edge: Edge) -> float | None:
    length = number_of(first_of(edge.attributes, "dist", "distance", "distancekm", "lengthkm"))
    return length if length is not None and length >= 0 else None


def _distance(edge: Edge, points: Mapping[str, Point]) -> float | None:
    """Kilometres along the great circle."""
    if not all(end in points for end in edge.ends):
        return None
    (north, east), (far_north, far_east) = (map(math.radians, points[end]) for end in edge.ends)
    across = math.cos(north) * math.cos(far_north) * math.sin((far_east - east) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(math.sin((far_north - north) / 2) ** 2 + across)))


def latencies_of(edges: Sequence[Edge], points: Mapping[str, Point], assumptions: list[str]) -> list[int | None]:
    """Nanoseconds for each edge, or None where nothing tells."""
    found = [_latency(edge, points) for edge in edges]
    for assumption, count in Counter(assumption for _nanoseconds, assumption in found if assumption).items():
        assumptions.append(assumption.format(links=counted(count, "link")))
    return [nanoseconds for nanoseconds, _assumption in found]


def _latency(edge: Edge, points: Mapping[str, Point]) -> tuple[int | None, str]:
    stated = first_of(edge.attributes, "latency", "delay")
    milliseconds = number_of(edge.attributes.get("latencyms", edge.attributes.get("delayms", stated)))
    if milliseconds is not None and milliseconds >= 0:
        assumption = "" if stated is None else "Latency with no unit is taken as milliseconds, on {links}."
        return _nanoseconds(milliseconds * 1000), assumption
    try:
        return parse_delay(str(stated).strip()), ""
    except ValueError:
        pass
    pace = f"at {_MICROSECONDS_PER_KM} microseconds a kilometre"
    if (length := _length(edge)) is not None:
        assumption = f"Latency is estimated from the stated distance, taken as kilometres, {pace}, on {{links}}."
    elif (length := _distance(edge, points)) is not None:
        assumption = f"Latency is estimated from the great circle, {pace}, on {{links}}. Real fibre is longer."
    else:
        return None, "Neither latency nor distance is known on {links}, so max_latency counts 0ms there."
    return _nanoseconds(length * _MICROSECONDS_PER_KM), assumption


def _nanoseconds(microseconds: float) -> int:
    return round(min(microseconds, _LONGEST_MICROSECONDS)) * 1000
