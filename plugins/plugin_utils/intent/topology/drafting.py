"""From a topology to a substrate's document, with a sentence for each thing that had to be assumed."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any

from ...model.rates import format_delay, format_rate
from ..quantities import parse_rate
from ..report import counted, either, some
from ..schema import rule_for
from .geography import coordinates_of, latencies_of
from .graph import Edge, Graph, number_of
from .naming import Ports, locations, router_names
from .speeds import speeds_of


def draft_substrate(graph: Graph, default_rate: int) -> dict[str, Any]:
    """The assumptions are added to the graph's."""
    link_rules, router_rules = (rule_for("substrate").fields[key].entry.fields for key in ("links", "routers"))
    names, points = router_names(graph), coordinates_of(graph)
    places = locations(graph, names, points)
    edges, stated = _duplex_links(graph, names)
    speeds = _usable_speeds(stated, default_rate, parse_rate(link_rules["bandwidth"].schema["x-maximum"]), graph)
    latencies = latencies_of(edges, points, graph.assumptions)
    ports = Ports(graph, edges)

    links, totals = [], Counter[str]()
    for edge, speed, latency in zip(edges, speeds, latencies, strict=True):
        ends = [f"{names[node]}:{ports.for_link(node, port)}" for node, port in zip(edge.ends, edge.ports, strict=True)]
        mtu = number_of(edge.attributes.get("mtu"))
        links.append(
            {"ends": ends, "bandwidth": format_rate(speed)}
            | ({} if latency is None else {"latency": format_delay(latency)})
            | ({} if mtu is None else {"mtu": int(mtu)})
        )
        totals.update(dict.fromkeys(edge.ends, speed))
        if mtu is not None and link_rules["mtu"].read(str(int(mtu)))[1]:
            del links[-1]["mtu"]
            graph.assumptions.append(f"The MTU of {int(mtu)} at {ends[0]} cannot be used, and is left out.")

    most = parse_rate(router_rules["throughput"].schema["x-maximum"])
    routers = {
        name: {
            "throughput": format_rate(min(max(totals[node], default_rate), most)),
            "location": places[node],
            "crypto": True,
            "access": ports.for_access(node),
        }
        | ({"coordinates": list(points[node])} if node in points else {})
        for node, name in names.items()
    }
    if ports.renamed:
        graph.assumptions.append(f"Ports whose names Linux does not allow are renamed: {some(ports.renamed)}.")
    if any(None in edge.ports for edge in edges):
        graph.assumptions.append("Each router's links are on its ports eth1, eth2 and so on.")
    trunks = sorted({str(router["access"]) for router in routers.values()})
    graph.assumptions += [
        f"Each router's throughput is the sum of its links, and at least {format_rate(default_rate)}.",
        f"Each router can encrypt, and has a customer trunk named {either(trunks)}.",
    ]
    return {"version": 1, "routers": routers, "links": links}


def _duplex_links(graph: Graph, names: dict[str, str]) -> tuple[list[Edge], list[int | None]]:
    """The edges that become links, and their speeds. Two opposite directed edges make one, as fast as the slower."""
    if loops := [names[edge.ends[0]] for edge in graph.edges if edge.ends[0] == edge.ends[1]]:
        graph.assumptions.append(f"Links from a router to itself are left out, at {some(loops)}.")
    candidates = [edge for edge in graph.edges if edge.ends[0] != edge.ends[1]]
    edges: list[Edge] = []
    speeds: list[int | None] = []
    unpaired: dict[tuple[str, str], list[int]] = defaultdict(list)
    for edge, speed in zip(candidates, speeds_of(candidates, graph.assumptions), strict=True):
        if edge.directed and (opposite := unpaired[edge.ends[::-1]]):
            index = opposite.pop(0)
            speeds[index] = min(filter(None, (speeds[index], speed)), default=None)
            continue
        if edge.directed:
            unpaired[edge.ends].append(len(edges))
        edges.append(edge)
        speeds.append(speed)
    if any(edge.directed for edge in edges):
        pairs = counted(len(candidates) - len(edges), "pair")
        graph.assumptions.append(f"Directed edges are taken as full duplex, and opposite ones as one link ({pairs}).")
    return edges, speeds


def _usable_speeds(stated: list[int | None], default_rate: int, most: int, graph: Graph) -> list[int]:
    if missing := stated.count(None):
        rate = format_rate(default_rate)
        graph.assumptions.append(f"The default rate of {rate} is used on {counted(missing, 'link')} with no speed.")
    wanted = [default_rate if speed is None else speed for speed in stated]
    if outside := sum(not 1000 <= speed <= most for speed in wanted):
        bounds = f"1kbps to {format_rate(most)}"
        graph.assumptions.append(f"Speeds outside {bounds} are brought within it, on {counted(outside, 'link')}.")
    return [min(max(speed, 1000), most) for speed in wanted]
