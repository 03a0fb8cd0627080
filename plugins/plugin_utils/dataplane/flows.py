"""One network's OpenFlow rules. Table 0 admits a packet to a virtual router, and table 10 routes it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..model.network import Network, Prefix
from ..model.site import PlacedNetwork
from ..model.substrate import Port
from .gateways import Gateway, Lan
from .identifiers import router_mark
from .links import Direction
from .tunnels import IKE_DSCP, NextHops

ROUTING_TABLE = 10
_VLAN_PRESENT = 0x1000


class Flow(NamedTuple):
    match: str
    actions: str
    priority: int = 100
    table: int = 0


class FlowGroup(NamedTuple):
    purpose: str
    flows: Sequence[Flow]


def flows_by_host(
    placed: PlacedNetwork,
    gateways: Mapping[str, Gateway],
    directions: Sequence[Direction],
    hops: NextHops,
    numbers: Mapping[Port, int],
) -> dict[str, list[FlowGroup]]:
    network = placed.network
    groups: defaultdict[str, list[FlowGroup]] = defaultdict(list)
    for router, host in placed.placement.hosts.items():
        if gateway := gateways.get(router):
            for lan in gateway.lans:
                groups[host] += _customer_groups(network, router, lan)
            groups[host].append(_wan_group(network, gateway))
        groups[host] += [_arrival_group(network, way, numbers) for way in directions if way.target == router]
        onward = {way.target: way for way in directions if way.source == router}
        groups[host] += _routing_groups(placed, router, gateway, onward, hops, numbers)
    for way in directions:
        for arrival, departure in zip(way.arrives_by, way.leaves_by[1:], strict=False):
            purpose = f"link {way.source} > {way.target} passes through, from {arrival.name} to {departure.name}"
            flow = Flow(_on_link(way, numbers[arrival]), f"output:{numbers[departure]}")
            groups[arrival.router].append(FlowGroup(purpose, [flow]))
    return groups


def _customer_groups(network: Network, router: str, lan: Lan) -> Iterator[FlowGroup]:
    if lan.vlan is None:
        where, tag_match, untag, tag = lan.port, "vlan_tci=0x0000/0x1fff", "", ""
    else:
        where, tag_match, untag, tag = f"{lan.port} VLAN {lan.vlan}", f"dl_vlan={lan.vlan}", "pop_vlan,", _tag(lan.vlan)
    customer = f"in_port={lan.port_number},{tag_match}"
    prefixes = [subnet.prefix for subnet in lan.subnets]
    versions = {prefix.version for prefix in prefixes}

    sources = [_ip_match("src", prefix) for prefix in prefixes]
    sources += [f"arp,arp_spa={prefix}" for prefix in prefixes if prefix.version == 4]
    sources += ["icmp6,ipv6_src=fe80::/10"] if 6 in versions else []
    admitted = [Flow(f"{customer},{source}", f"{untag}output:{lan.number}") for source in sources]
    yield FlowGroup(f"{router}: from customers on {where}, with their own source addresses only", admitted)

    if network.is_encrypted and 4 in versions:
        closed = [Flow(f"{customer},ip,nw_dst={block}", "drop", 200) for block in ("169.254.0.0/16", "224.0.0.0/3")]
        yield FlowGroup(f"{router}: not to the tunnel addresses, nor to IKE by multicast or broadcast", closed)
    delivered = Flow(f"in_port={lan.number}", f"{tag}output:{lan.port_number}")
    yield FlowGroup(f"{router}: to customers on {where}", [delivered])


def _wan_group(network: Network, gateway: Gateway) -> FlowGroup:
    if network.is_encrypted:
        purpose = "only ESP and IKE leave the gateway, so cleartext stops here whatever the tunnel's state"
        kinds = ("ip,nw_proto=50", "udp,tp_dst=500", "udp,tp_dst=4500")
        sources = [f"{kind},nw_src={gateway.tunnel_address}" for kind in kinds]
    else:
        purpose = "from the gateway, its own subnets only"
        sources = [_ip_match("src", subnet.prefix) for lan in gateway.lans for subnet in lan.subnets]
    enter = _enter(network, gateway.router)
    flows = [Flow(f"in_port={gateway.wan_number},{source}", enter) for source in sources]
    return FlowGroup(f"{gateway.router}: {purpose}", flows)


def _arrival_group(network: Network, way: Direction, numbers: Mapping[Port, int]) -> FlowGroup:
    port = way.arrives_by[-1]
    flow = Flow(_on_link(way, numbers[port]), f"pop_vlan,{_enter(network, way.target)}")
    return FlowGroup(f"{way.target}: the link from {way.source} arrives on {port.name}", [flow])


def _routing_groups(
    placed: PlacedNetwork,
    router: str,
    gateway: Gateway | None,
    onward: Mapping[str, Direction],
    hops: NextHops,
    numbers: Mapping[Port, int],
) -> Iterator[FlowGroup]:
    network = placed.network
    mark = f"metadata={router_mark(network, router):#x}"

    def destinations(target: str) -> list[str]:
        if network.is_encrypted:
            return [f"ip,nw_dst={placed.allocation.tunnel_addresses[target]}"]
        return [_ip_match("dst", subnet.prefix) for lan in network.routers[target].lans for subnet in lan]

    def route(match: str, actions: str, priority: int = 100) -> Flow:
        return Flow(f"{mark},{match}" if match else mark, actions, priority, ROUTING_TABLE)

    if gateway:
        flows = [route(match, f"output:{gateway.wan_number}") for match in destinations(router)]
        yield FlowGroup(f"{router}: to its own gateway", flows)
    next_hop = {name: name for name in onward} if network.encryption == "point-to-point" else hops[router]
    for target, neighbour in sorted(next_hop.items()):
        way = onward[neighbour]
        port = way.leaves_by[0]
        # Clearing in_port lets a packet leave by the port that it came in on, where two links share one.
        send = f"{_tag(way.tag)}set_field:{way.seal}->eth_src,set_field:0->in_port,output:{numbers[port]}"
        purpose = f"{router}: to {target}, over the link to {neighbour}, out of {port.name}"
        flows = [route(match, f"meter:{way.meter},{send}") for match in destinations(target)]
        if network.is_encrypted:
            purpose += "; IKE skips the meter, so a full link keeps its tunnel"
            flows.append(
                route(f"udp,ip_dscp={IKE_DSCP},nw_dst={placed.allocation.tunnel_addresses[target]}", send, 110)
            )
        yield FlowGroup(purpose, flows)
    yield FlowGroup(f"{router}: no other destination", [route("", "drop", 0)])


def _ip_match(side: str, prefix: Prefix) -> str:
    return f"ip,nw_{side}={prefix}" if prefix.version == 4 else f"ipv6,ipv6_{side}={prefix}"


def _on_link(way: Direction, port_number: int) -> str:
    return f"in_port={port_number},dl_vlan={way.tag},dl_src={way.seal}"


def _enter(network: Network, router: str) -> str:
    return f"write_metadata:{router_mark(network, router):#x},goto_table:{ROUTING_TABLE}"


def _tag(vlan: int) -> str:
    return f"push_vlan:0x8100,set_field:{_VLAN_PRESENT | vlan}->vlan_vid,"
