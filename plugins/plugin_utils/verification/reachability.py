"""Takes the packets between each pair of subnets from gateway to gateway.

forwarding.py proves that the switches carry them from one gateway to the next, so only the gateways are asked here.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from ..model.network import Prefix
from .duties import Tenant
from .failures import Failure, Line, Promise
from .scene import Scene


def check_reachability(scene: Scene) -> Iterator[Failure]:
    for tenant in scene.tenants.values():
        edges = tenant.placed.network.edge_routers
        subnets = [(edge.name, subnet.prefix) for edge in edges for subnet in edge.subnets]
        reported = set()
        for (start, source), (goal, destination) in permutations(subnets, 2):
            if source.version != destination.version:
                continue
            obstacle = _obstacle(scene, tenant, start, goal, source, destination)
            if obstacle and obstacle not in reported:
                reported.add(obstacle)
                line, why = obstacle
                packet = scene.witness_between(tenant, start, [source], [destination])
                text = f"in {tenant.name}, {source} cannot reach {destination}: {why}"
                yield Failure(Promise.CONNECTED, line, text, packet)


def _obstacle(
    scene: Scene, tenant: Tenant, router: str, goal: str, source: Prefix, destination: Prefix
) -> tuple[Line, str] | None:
    network, sent_by = tenant.placed.network, None
    # Each round goes one planned hop nearer to the goal. A gateway that is missing has been reported already.
    while gateway := scene.gateway(tenant, router):
        if sent_by and not gateway.decrypting(sent_by, source, destination):
            return Line(gateway.swanctl_file), f"no tunnel of {router} takes the packets in"
        forwarding = gateway.forward(source, destination)
        if forwarding is None:
            return Line(gateway.file, gateway.settings.lines["routes"]), f"{router} has no route"
        line, sent_by = Line(gateway.file, forwarding.line), forwarding.connection
        if router == goal:
            return None if forwarding.lan else (line, f"{router} does not put the packets on its LAN")
        if forwarding.lan:
            return line, f"{router} puts the packets on a LAN of its own"
        onward = tenant.hops[router][goal] if network.encryption == "point-to-point" else goal
        address = tenant.placed.allocation.tunnel_addresses.get(onward)
        if (sent_by.remote_address if sent_by else None) != address:
            line = Line(gateway.swanctl_file, sent_by.child.line if sent_by else 1)
            return (
                line,
                f"{router} does not send the packets {f'into a tunnel to {onward}' if address else 'as they are'}",
            )
        router = onward
    return None
