"""Which gateways hold a tunnel, and which prefixes it carries."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from ipaddress import IPv4Address

from ..model.network import Network, Prefix
from ..model.site import PlacedNetwork

ESP_PROPOSALS = {"aes-128": "aes128gcm16-x25519", "aes-256": "aes256gcm16-x25519"}

# charon marks IKE with this class, and ESP never carries it. The switch tells them apart by it, even inside UDP.
IKE_DSCP = 48

NextHops = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True)
class Tunnel:
    peer: str
    address: IPv4Address
    local_prefixes: tuple[Prefix, ...]
    remote_prefixes: tuple[Prefix, ...]

    @property
    def name(self) -> str:
        # strongSwan reads a dot as a step into a section, and no router's name has a plus.
        return f"to-{self.peer.replace('.', '+')}"


def tunnels_at(placed: PlacedNetwork, router: str, hops: NextHops) -> list[Tunnel]:
    network = placed.network
    if network.encryption == "end-to-end":
        sides = {edge.name: ([router], [edge.name]) for edge in network.edge_routers if edge.name != router}
    elif network.encryption == "point-to-point":
        sides = {peer: (_behind(hops, peer, router), _behind(hops, router, peer)) for peer in network.links_at[router]}
    else:
        return []
    tunnels = []
    for peer, (near, far) in sorted(sides.items()):
        local, remote = prefixes_of(network, near), prefixes_of(network, far)
        versions = {prefix.version for prefix in local} & {prefix.version for prefix in remote}
        if versions:
            local, remote = (tuple(p for p in prefixes if p.version in versions) for prefixes in (local, remote))
            tunnels.append(Tunnel(peer, placed.allocation.tunnel_addresses[peer], local, remote))
    return tunnels


def prefixes_of(network: Network, routers: Iterable[str]) -> tuple[Prefix, ...]:
    prefixes = (subnet.prefix for name in routers for subnet in network.routers[name].subnets)
    return tuple(sorted(prefixes, key=lambda prefix: (prefix.version, prefix)))


def _behind(hops: NextHops, router: str, neighbour: str) -> list[str]:
    return [edge for edge, hop in hops[router].items() if hop == neighbour]
