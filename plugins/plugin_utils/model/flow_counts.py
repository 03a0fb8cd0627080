"""How many flows a network takes, known before it is placed. A test holds these equal to what is rendered."""

from __future__ import annotations

from .network import Network, VirtualRouter

BASE_FLOWS = 1  # on every router
TRANSIT_FLOWS = 2  # on each router that a link passes through


def hosting_flows(network: Network, router: VirtualRouter) -> int:
    """The flows on the host of one virtual router."""
    arrivals = len(network.links_at[router.name])
    return _customer_flows(network, router) + _wan_flows(network, router) + arrivals + _routing_flows(network, router)


def _customer_flows(network: Network, router: VirtualRouter) -> int:
    count = 0
    for lan in router.lans:
        versions = [subnet.prefix.version for subnet in lan]
        screens = 2 if network.is_encrypted and 4 in versions else 0
        count += 2 * versions.count(4) + versions.count(6) + (6 in versions) + screens + 1
    return count


def _wan_flows(network: Network, router: VirtualRouter) -> int:
    return 3 if network.encrypts_at(router) else len(router.subnets)


def _routing_flows(network: Network, router: VirtualRouter) -> int:
    if network.encryption == "none":
        routes = sum(len(edge.subnets) for edge in network.edge_routers)
    elif network.encryption == "end-to-end":
        routes = 2 * len(network.edge_routers) - router.is_edge
    else:
        routes = 2 * len(network.links_at[router.name]) + 1
    return routes + 1
