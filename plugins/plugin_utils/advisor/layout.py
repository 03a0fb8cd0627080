"""Where each router is drawn. One unit is a pixel at the zoom where names are meant to be read."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, product

from ..libraries import nx
from ..model.substrate import Substrate
from .clusters import MARGIN, Box, Cluster, Point, clusters_of

_STRESS_LAYOUT_MOST = 300  # clusters; it needs every pair's distance


@dataclass(frozen=True)
class Projection:
    """Mercator's. Longitude 0 on the equator is at the origin, and the routers span `degrees`."""

    scale: float
    degrees: float


@dataclass(frozen=True)
class Layout:
    routers: Mapping[str, Box]
    frames: Mapping[Cluster, Box]
    projection: Projection | None


def lay_out(substrate: Substrate) -> Layout:
    clusters = clusters_of(substrate)
    cluster_of = {router.name: index for index, cluster in enumerate(clusters) for router in cluster.routers}
    graph = nx.Graph()
    graph.add_nodes_from(range(len(clusters)))
    joined = {(cluster_of[link.ends[0].router], cluster_of[link.ends[1].router]) for link in substrate.links}
    graph.add_edges_from(sorted(pair for pair in joined if pair[0] != pair[1]))

    extent = max(830, 1.9 * math.sqrt(sum(math.prod(cluster.size) for cluster in clusters) * 1.6))
    known, projection = _geographic(clusters, extent)
    points = _around(graph, known, extent) if projection else _automatic(graph, extent)

    headings: dict[str, list[Point]] = {name: [] for name in substrate.routers}
    for near, far in sorted(substrate.far_end.items()):
        here, there = points[cluster_of[near.router]], points[cluster_of[far.router]]
        if length := math.dist(here, there):
            headings[near.router].append(((there[0] - here[0]) / length, (there[1] - here[1]) / length))
    clusters = [cluster.facing(headings) for cluster in clusters]
    frames = dict(zip(clusters, _separated(clusters, points), strict=True))
    routers = {name: box for cluster, frame in frames.items() for name, box in cluster.arranged(frame, headings)}
    return Layout(routers, frames, projection)


def _geographic(clusters: Sequence[Cluster], extent: float) -> tuple[dict[int, Point], Projection | None]:
    points = {
        index: (math.radians(spot[1]), -math.asinh(math.tan(math.radians(max(-85, min(85, spot[0]))))))
        for index, cluster in enumerate(clusters)
        if (spot := cluster.coordinates)
    }
    if len(set(points.values())) < 2:
        return {}, None
    width, height = (max(axis) - min(axis) for axis in zip(*points.values(), strict=True))
    scale = round(extent / max(width, 1.5 * height), 3)
    projection = Projection(scale, round(math.degrees(max(width, height)), 3))
    return {index: (x * scale, y * scale) for index, (x, y) in points.items()}, projection


def _around(graph: nx.Graph, known: Mapping[int, Point], extent: float) -> dict[int, Point]:
    """What has no coordinates settles among its neighbours that have."""
    points = dict(known)
    if len(points) == len(graph):
        return points
    for layer in nx.bfs_layers(graph, list(known)):
        for node in (node for node in layer if node not in points):
            x, y = zip(*(points[near] for near in graph[node] if near in points), strict=True)
            points[node] = (sum(x) / len(x) + 40 * math.cos(node), sum(y) / len(y) + 40 * math.sin(node))
    reached = graph.subgraph(sorted(points))
    start = {node: (x / extent, y / extent) for node, (x, y) in points.items()}
    settled = nx.spring_layout(reached, k=70 / extent, pos=start, fixed=list(known), seed=0)
    points = {node: (float(x * extent), float(y * extent)) for node, (x, y) in settled.items()}
    corner = (min(x for x, _y in points.values()), max(y for _x, y in points.values()))
    return {node: points.get(node, corner) for node in graph}


def _automatic(graph: nx.Graph, extent: float) -> dict[int, Point]:
    joined = graph.copy()  # unconnected parts would drift far apart
    nx.add_path(joined, sorted(map(min, nx.connected_components(graph))))
    spots = nx.spring_layout(joined, seed=0)
    if len(joined) <= _STRESS_LAYOUT_MOST:
        spots = nx.kamada_kawai_layout(joined, pos=spots)
    extent = min(extent, 240 * len(graph) - 200)
    width, height = (max(axis) - min(axis) for axis in zip(*spots.values(), strict=True))
    if height > width:  # screens are wide
        spots, width, height = {node: (y, x) for node, (x, y) in spots.items()}, height, width
    across = extent / (width or 1)
    down = min(across, extent / 1.5 / (height or 1))
    return {node: (float(x * across), float(y * down)) for node, (x, y) in spots.items()}


def _separated(clusters: Sequence[Cluster], points: Mapping[int, Point]) -> list[Box]:
    """Each cluster takes the nearest free spot, the largest first."""
    cell = 2 * MARGIN + max((side for cluster in clusters for side in cluster.size), default=0)
    taken: defaultdict[tuple[int, int], list[Box]] = defaultdict(list)
    boxes = {}
    for index in sorted(range(len(clusters)), key=lambda index: -len(clusters[index].routers)):
        for x, y in _spiral(*points[index]):
            box = Box(x, y, *clusters[index].size)
            near = product(range(x // cell - 1, x // cell + 2), range(y // cell - 1, y // cell + 2))
            if not any(box.overlaps(other) for key in near for other in taken[key]):
                break
        boxes[index] = box
        taken[box.x // cell, box.y // cell].append(box)
    return [boxes[index] for index in range(len(clusters))]


def _spiral(x: float, y: float) -> Iterator[tuple[int, int]]:
    golden_angle = math.pi * (3 - math.sqrt(5))
    for step in count():
        radius = 7 * math.sqrt(step) + step / 4
        yield round(x + radius * math.cos(step * golden_angle)), round(y + radius * math.sin(step * golden_angle))
