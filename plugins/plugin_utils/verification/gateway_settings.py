"""Each gateway is where the plan puts it, with the ports, addresses and MTUs that the other proofs take for granted."""

from __future__ import annotations

from collections.abc import Iterator

from ..model.network import VirtualRouter
from .backbone import mismatches
from .duties import TUNNEL_BLOCK, Tenant
from .failures import Failure, Line, Promise
from .gateway import Gateway
from .scene import Scene

_ESP_IN_UDP = 65  # IP 20, UDP 8, ESP 8, IV 8, padding 3, trailer 2, ICV 16
_LEAST_MTU = 1280  # below this, Linux turns IPv6 off


def check_gateways(scene: Scene) -> Iterator[Failure]:
    unclaimed = {gateway.file for router in scene.routers.values() for gateway in router.gateways.values()}
    for tenant in scene.tenants.values():
        network = tenant.placed.network
        gateways = []
        for router in filter(network.has_gateway, network.routers.values()):
            if gateway := scene.gateway(tenant, router.name):
                gateways.append(gateway)
                unclaimed.discard(gateway.file)
                yield from _wan(tenant, router, gateway, gateways[0])
                yield from _lans(scene, tenant, router, gateway)
                yield from _surplus_routes(scene, tenant, router, gateway)
            else:
                file = f"rendered/{tenant.placed.placement.hosts[router.name]}/{tenant.name}.gateway.yml"
                yield Failure(
                    Promise.WIRING, Line(file), f"{router.name} has no gateway without a sound copy of this file"
                )
        yield from _mtus(scene, tenant, gateways)
    for file in sorted(unclaimed):
        yield Failure(Promise.WIRING, Line(file), "the plan has no such gateway here")


def _wan(tenant: Tenant, router: VirtualRouter, gateway: Gateway, first: Gateway) -> Iterator[Failure]:
    network, allocation, wan = tenant.placed.network, tenant.placed.allocation, gateway.settings["wan"]
    about = {"version": 1, "network": tenant.name, "router": router.name}
    yield from mismatches(Promise.WIRING, gateway.file, gateway.settings, about)
    address = allocation.tunnel_addresses[router.name] if network.is_encrypted else None
    wanted = {
        "number": allocation.gateway_ports[router.name]["wan"],
        "address": address and str(address),
        # ARP is off, so a gateway sends to its own MAC address, and a peer with another would not take the frame.
        "mac": first.settings["wan"]["mac"],
    }
    yield from mismatches(Promise.WIRING, gateway.file, wan, wanted)
    if address:
        line = Line(gateway.file, wan.line_of("address"))
        if address not in TUNNEL_BLOCK or list(allocation.tunnel_addresses.values()).count(address) > 1:
            yield Failure(Promise.ADMISSION, line, f"{address} must be in {TUNNEL_BLOCK}, and no other gateway's")
        for subnet in router.subnets:
            if subnet.prefix.version == 4 and TUNNEL_BLOCK.overlaps(subnet.prefix):
                yield Failure(Promise.ADMISSION, line, f"customers in {subnet.prefix} could forge a tunnel address")


def _lans(scene: Scene, tenant: Tenant, router: VirtualRouter, gateway: Gateway) -> Iterator[Failure]:
    ports = tenant.placed.allocation.gateway_ports[router.name]
    wanted = {ports[str(subnets[0].prefix)]: subnets for subnets in router.lans}
    for settings, addresses in gateway.lans:
        subnets = wanted.pop(settings["number"], None)
        if subnets is None:
            yield Failure(Promise.WIRING, Line(gateway.file, settings.line), "the plan has no further LAN on this port")
            continue
        if customers := tenant.customers.get(subnets[0]):
            wiring = {
                "port": scene.backbone.port_name(customers),
                "port_number": customers.port,
                "vlan": None if subnets[0].port else customers.tag,
            }
            yield from mismatches(Promise.WIRING, gateway.file, settings, wiring)
        else:
            yield from mismatches(Promise.WIRING, gateway.file, settings, {"port": subnets[0].port or "an access port"})
        if addresses != {subnet.prefix: subnet.gateway for subnet in subnets}:
            listed = ", ".join(f"{subnet.gateway}/{subnet.prefix.prefixlen}" for subnet in subnets)
            line = Line(gateway.file, settings.lines["addresses"])
            yield Failure(Promise.WIRING, line, f"the addresses must be {listed}")
    line = Line(gateway.file, gateway.settings.lines["lans"])
    yield from (Failure(Promise.WIRING, line, f"the LAN of {lan[0].prefix} is missing") for lan in wanted.values())


def _surplus_routes(scene: Scene, tenant: Tenant, router: VirtualRouter, gateway: Gateway) -> Iterator[Failure]:
    """With every route a whole subnet, none cuts a subnet in two. reachability.py finds those that are missing."""
    edges = tenant.placed.network.edge_routers
    remote = {subnet.prefix for edge in edges if edge is not router for subnet in edge.subnets}
    for prefix, route in gateway.routes.items():
        if prefix not in remote:
            text = f"{prefix} is not a subnet of another router of {tenant.name}"
            own = [subnet.prefix for subnet in router.subnets] or remote
            packet = scene.witness_between(tenant, router.name, own, [prefix], unless_to=remote)
            yield Failure(Promise.PLANNED_PATH, Line(gateway.file, route.line), text, packet)


def _mtus(scene: Scene, tenant: Tenant, gateways: list[Gateway]) -> Iterator[Failure]:
    """Each route must fit the whole network, since only the first gateway's "too big" gets back to the sender."""
    link_at = scene.site.substrate.link_at
    mtus = [link_at[port].mtu for path in tenant.placed.placement.paths.values() for port in path]
    room = min([*mtus, *(gateway.settings["wan"]["mtu"] for gateway in gateways)], default=0)
    overhead = _ESP_IN_UDP if tenant.placed.network.is_encrypted else 0
    for gateway in gateways:
        limits = [(gateway.settings["wan"], min(mtus, default=65535))]
        limits += [(route, room - overhead) for route in gateway.routes.values()]
        for section, most in limits:
            if not _LEAST_MTU <= section["mtu"] <= most:
                text = f"the MTU is {section['mtu']}, and must be from {_LEAST_MTU} to {most} for large packets to pass"
                yield Failure(Promise.CONNECTED, Line(gateway.file, section.lines["mtu"]), text)
