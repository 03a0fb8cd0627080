"""The way that packets take over a network's virtual links."""

from __future__ import annotations

import heapq

from .network import Network


def next_hops(network: Network) -> dict[str, dict[str, str]]:
    """For each router, the neighbour that leads to each edge router but itself.

    Routes have the fewest links. Link i of m weighs 2^m + 2^i, so no two routes tie and both directions agree,
    which point-to-point selectors rely on. Links are numbered by name, so their order in the file does not matter.
    """
    ordered = sorted(network.links, key=lambda link: sorted(link.ends))
    weight = {link.ends: 2 ** len(ordered) + 2**index for index, link in enumerate(ordered)}
    hops: dict[str, dict[str, str]] = {name: {} for name in network.routers}
    for target in network.edge_routers:
        reached = set()
        frontier = [(0, target.name, target.name)]
        while frontier:
            distance, router, toward_target = heapq.heappop(frontier)
            if router in reached:
                continue
            reached.add(router)
            if router != target.name:
                hops[router][target.name] = toward_target
            for neighbour, link in network.links_at[router].items():
                if neighbour not in reached:
                    heapq.heappush(frontier, (distance + weight[link.ends], neighbour, router))
    return hops
