"""The physical ports that each router's bridge takes."""

from __future__ import annotations

from dataclasses import dataclass

from ..model.site import PlannedSite
from ..model.substrate import Port
from .identifiers import port_numbers


@dataclass(frozen=True)
class SwitchPort:
    name: str
    number: int
    role: str  # "link" or "access"
    mtu: int | None = None
    peer: Port | None = None


def number_ports(site: PlannedSite) -> dict[Port, int]:
    substrate = site.substrate
    dedicated: dict[str, set[str]] = {}
    for placed in site.networks.values():
        for router in placed.network.edge_routers:
            ports = {subnet.port for subnet in router.subnets if subnet.port}
            dedicated.setdefault(placed.placement.hosts[router.name], set()).update(ports)
    numbers: dict[Port, int] = {}
    for name, host in substrate.routers.items():
        # Customers' own ports come last, so that no network renumbers a port of the substrate.
        names = [port.name for port in substrate.link_ports[name]]
        names += [host.access] if host.access else []
        names += sorted(dedicated.get(name, ()))
        numbers |= {Port(name, port): number for port, number in port_numbers(names).items()}
    return numbers


def substrate_ports(site: PlannedSite, router: str, numbers: dict[Port, int]) -> list[SwitchPort]:
    substrate = site.substrate
    ports = [
        SwitchPort(port.name, numbers[port], "link", substrate.link_at[port].mtu, substrate.far_end[port])
        for port in substrate.link_ports[router]
    ]
    if access := substrate.routers[router].access:
        ports.append(SwitchPort(access, numbers[Port(router, access)], "access"))
    return ports
