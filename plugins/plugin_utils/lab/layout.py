"""What a site's lab is made of: routers, customer LANs and hosts, and the cables between them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ..model.network import Address, Subnet
from ..model.site import PlacedNetwork, PlannedSite
from ..model.substrate import Port, Substrate
from .nodes import fingerprint

HOST_INTERFACE = "eth0"


@dataclass(frozen=True, order=True)
class End:
    node: str
    interface: str
    altname: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Host:
    network: str
    router: str
    subnet: Subnet
    address: Address
    lan: str
    vlan: int | None

    @property
    def node(self) -> str:
        return f"host {self.network} {self.subnet.prefix}"

    @property
    def mac(self) -> str:
        """It outlasts a move, as a real host's does."""
        return f"06:{bytes.fromhex(fingerprint(self.node)).hex(':')}"

    def __str__(self) -> str:
        return f"{self.router} {self.address}"


@dataclass(frozen=True)
class Cable:
    ends: tuple[End, End]
    mtu: int = 1500
    host: Host | None = None  # at the first end

    @property
    def label(self) -> str:
        """Changes when the cable must be laid anew."""
        addressing = self.host and (str(self.host.address), str(self.host.subnet.gateway))
        return f"lab:{fingerprint(sorted((end.node, end.interface) for end in self.ends), addressing)}"

    def __str__(self) -> str:
        return " - ".join(f"{end.node} {end.interface}" for end in self.ends)


@dataclass(frozen=True)
class Layout:
    routers: tuple[str, ...]
    hosts: tuple[Host, ...]
    cables: tuple[Cable, ...]

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        cabled = (end.node for cable in self.cables for end in cable.ends)
        return tuple(dict.fromkeys((*map(router_node, self.routers), *cabled)))

    @cached_property
    def lan_ports(self) -> Mapping[str, Mapping[str, int | None]]:
        """The ports of each LAN that has hosts, with their VLANs. One with none carries frames as they are."""
        lans: dict[str, dict[str, int | None]] = {host.lan: {} for host in self.hosts}
        for cable in self.cables:
            end = cable.ends[1]
            if end.node in lans:
                lans[end.node][end.interface] = cable.host.vlan if cable.host else None
        return lans


def router_node(name: str) -> str:
    return f"router {name}"


def router_end(port: Port) -> End:
    """A name that Linux refuses for an interface, such as 1:20, becomes its alternative name."""
    if ":" in port.name or port.name in ("all", "default"):
        return End(router_node(port.router), f"p{fingerprint(port.name)}", port.name)
    return End(router_node(port.router), port.name)


def layout_of(site: PlannedSite) -> Layout:
    """Parts that are down are built too: the status steers plan and deploy, and pulls no plug."""
    substrate = site.substrate
    cables = [Cable((router_end(link.ends[0]), router_end(link.ends[1])), link.mtu) for link in substrate.links]
    customer_ports = [Port(name, router.access) for name, router in substrate.routers.items() if router.access]
    hosts = []
    for placed in site.networks.values():
        for port, host in _hosts_of(substrate, placed):
            customer_ports.append(port)
            hosts.append(host)
    for port in dict.fromkeys(customer_ports):
        cables.append(Cable((router_end(port), End(_lan_at(substrate, port), f"r{fingerprint(*port)}"))))
    for host in hosts:
        cables.append(Cable((End(host.node, HOST_INTERFACE), End(host.lan, f"h{fingerprint(host.node)}")), host=host))
    return Layout(tuple(substrate.routers), tuple(hosts), tuple(cables))


def _hosts_of(substrate: Substrate, placed: PlacedNetwork) -> Iterator[tuple[Port, Host]]:
    for router in placed.network.edge_routers:
        physical = substrate.routers[placed.placement.hosts[router.name]]
        for subnet in router.subnets:
            port = Port(physical.name, subnet.port or physical.access or "")
            vlan = placed.allocation.vlans.get(str(subnet.prefix))
            address: Address | None = next((one for one in subnet.prefix.hosts() if one != subnet.gateway), None)
            if address is not None:
                yield port, Host(placed.network.name, router.name, subnet, address, _lan_at(substrate, port), vlan)


def _lan_at(substrate: Substrate, port: Port) -> str:
    router = substrate.routers[port.router]
    return f"lan {router.customer_lan}" if port.name == router.access else f"lan on {port}"
