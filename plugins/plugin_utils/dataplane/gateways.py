"""A gateway: the network namespace that answers customers, routes between their subnets, and encrypts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from ipaddress import IPv4Address

from ..model.network import Prefix, Subnet, VirtualRouter
from ..model.site import PlacedNetwork
from ..model.substrate import Port, Substrate
from .identifiers import lan_mac
from .tunnels import NextHops, Tunnel, prefixes_of, tunnels_at

CUSTOMER_MTU = 1500
TUNNEL_OVERHEAD = 100  # ESP in UDP takes 64 bytes and some padding


@dataclass(frozen=True)
class Lan:
    number: int
    port: str
    port_number: int
    vlan: int | None
    subnets: tuple[Subnet, ...]


@dataclass(frozen=True)
class Gateway:
    router: str
    wan_number: int
    wan_mtu: int
    tunnel_address: IPv4Address | None
    lan_mac: str
    lans: tuple[Lan, ...]
    routes: tuple[Prefix, ...]
    route_mtu: int
    tunnels: tuple[Tunnel, ...]


def gateway_for(
    substrate: Substrate, placed: PlacedNetwork, router: VirtualRouter, hops: NextHops, numbers: Mapping[Port, int]
) -> Gateway:
    network, allocation = placed.network, placed.allocation
    host = substrate.routers[placed.placement.hosts[router.name]]
    gateway_ports = allocation.gateway_ports[router.name]
    lans = []
    for subnets in router.lans:
        first, port = str(subnets[0].prefix), subnets[0].port or host.access or ""
        port_number = numbers[Port(host.name, port)]
        lans.append(Lan(gateway_ports[first], port, port_number, allocation.vlans.get(first), subnets))
    overhead = TUNNEL_OVERHEAD if network.is_encrypted else 0
    # One MTU for the whole network lets the first gateway answer "too big": a later one's answer could not get back.
    link_mtus = (substrate.link_at[port].mtu for path in placed.placement.paths.values() for port in path)
    wan_mtu = min([CUSTOMER_MTU + overhead, *link_mtus])
    return Gateway(
        router=router.name,
        wan_number=gateway_ports["wan"],
        wan_mtu=wan_mtu,
        tunnel_address=allocation.tunnel_addresses.get(router.name),
        lan_mac=lan_mac(network, router.name),
        lans=tuple(lans),
        routes=prefixes_of(network, hops[router.name]),
        route_mtu=wan_mtu - overhead,
        tunnels=tuple(tunnels_at(placed, router.name, hops)),
    )
