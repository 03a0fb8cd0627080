"""A site as the page reads it. Rates are in bits a second, with the cost of encryption, and delays in nanoseconds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from ..embedding.bounds import lower_bound
from ..embedding.ledger import Ledger
from ..model.network import Network, VirtualLink, VirtualRouter
from ..model.placement import Allocation, Placement, steps_of
from ..model.rates import LOAD_PER_BPS
from ..model.site import PlacedNetwork, PlannedSite
from ..model.substrate import Substrate
from .layout import Layout

Document = dict[str, Any]


def bps(load: int) -> float:
    whole, rest = divmod(int(load), LOAD_PER_BPS)
    return int(load) / LOAD_PER_BPS if rest else whole


def ledger_of(site: PlannedSite, *, without: str | None = None) -> Ledger:
    ledger = Ledger(site.substrate)
    for name, placed in site.networks.items():
        if name != without:
            ledger.book(placed.network, placed.placement)
    return ledger


def describe_site(site: PlannedSite, layout: Layout) -> Document:
    ledger = ledger_of(site)
    arcs_used = ledger.arc_capacity - ledger.arc_free
    return {
        "projection": asdict(layout.projection) if layout.projection else None,
        "locations": [
            {"name": cluster.caption, "routers": len(cluster.routers), "below": cluster.caption_below, **asdict(frame)}
            for cluster, frame in layout.frames.items()
            if cluster.caption
        ],
        "routers": [
            {
                "name": router.name,
                "location": router.location,
                "status": router.status,
                "crypto": router.crypto,
                "access": router.access,
                "throughput": router.throughput,
                "used": bps(ledger.router_capacity[index] - ledger.router_free[index]),
                "max_flows": router.max_flows,
                "flows": int(ledger.flow_capacity[index] - ledger.flows_free[index]),
                **asdict(layout.routers[router.name]),
            }
            for index, router in enumerate(ledger.routers)
        ],
        "links": [
            {
                "ends": [str(port) for port in sorted(link.ends)],
                "status": link.status,
                "bandwidth": link.bandwidth,
                "used": [bps(arcs_used[2 * index]), bps(arcs_used[2 * index + 1])],
                "latency": link.latency,
                "mtu": link.mtu,
            }
            for index, link in enumerate(ledger.links)
        ],
        "networks": [describe_network(ledger, placed) for placed in site.networks.values()],
    }


def lower_bounds(site: PlannedSite, progress: Callable[[str], None]) -> dict[str, float]:
    """Each network's, with every other one where it is."""
    ledger = ledger_of(site)
    bounds = {}
    for number, (name, placed) in enumerate(site.networks.items(), 1):
        progress(f"bounding the cost of {name}, {number} of {len(site.networks)}")
        ledger.release(name)
        bounds[name] = bps(lower_bound(ledger, placed.network))
        ledger.book(placed.network, placed.placement)
    return bounds


def describe_network(ledger: Ledger, placed: PlacedNetwork) -> Document:
    """A link without a path, which only an edit that breaks a rule leaves, gets an empty one."""
    network, placement = placed.network, placed.placement
    booking = ledger.booking_for(network, placement)
    return {
        "name": network.name,
        "encryption": network.encryption,
        "cipher": network.cipher,
        "tags": list(network.tags),
        "isolated_from": list(network.isolated_from),
        "movable": network.movable,
        "reserved": bps(booking.reserved),
        "flows": [[ledger.routers[index].name, flows] for index, flows in sorted(booking.flows.items())],
        "routers": [
            _virtual_router(ledger.substrate, network, router, placement.hosts[name], placed.allocation)
            for name, router in network.routers.items()
        ],
        "links": [_virtual_link(ledger.substrate, network, link, placement) for link in network.links],
    }


def _virtual_router(
    substrate: Substrate, network: Network, router: VirtualRouter, host: str, allocation: Allocation
) -> Document:
    return {
        "name": router.name,
        "host": host,
        "load": bps(substrate.policy.costs.router_load(network, router)),
        "encrypts": network.encrypts_at(router),
        "location": router.location,
        "pinned": router.host,
        "subnets": [
            {"prefix": str(subnet.prefix), "vlan": allocation.vlans.get(str(subnet.prefix)), "port": subnet.port}
            for subnet in router.subnets
        ],
    }


def _virtual_link(substrate: Substrate, network: Network, link: VirtualLink, placement: Placement) -> Document:
    path = placement.paths.get(link.ends, ())
    return {
        "ends": list(link.ends),
        "path": [str(step) for step in steps_of(substrate, path)] if path else [],
        "loads": [bps(load) for load in substrate.policy.costs.link_loads(network, link)],
        "latency": sum(substrate.link_at[port].latency for port in path),
        "max_latency": link.max_latency,
    }
