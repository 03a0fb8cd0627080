"""The rendered site beside its plan: what every check, and `trace`, starts from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from ipaddress import ip_network
from itertools import product

from ..model.network import Prefix, Subnet
from ..model.site import PlannedSite
from . import headers
from .backbone import Backbone, Spot
from .duties import ESP, NO_DUTY, Duty, Tenant, Way, duties_of, exactly, tenant_of
from .failures import Failure, Line, Promise
from .gateway import Gateway
from .headers import DESTINATION, EVERY_PACKET, SOURCE, Cube, Packets, addressed, all_of, remainder
from .reading import read_routers


class Scene:
    """`faults` holds what was found while reading. If `backbone.faults` has any, there are no tenants."""

    def __init__(self, site: PlannedSite, files: Mapping[str, str]) -> None:
        self.site = site
        self.faults: list[Failure] = []
        self.routers = read_routers(site.substrate.routers, files, self.faults)
        self.backbone = Backbone(site, self.routers)
        self.faults += self.backbone.faults
        self.tenants: dict[str, Tenant] = {}
        self.duties: dict[Spot, Duty] = {}
        if self.backbone.faults:
            return
        for name, placed in site.networks.items():
            tenant = self.tenants[name] = tenant_of(site.substrate, self.backbone, placed)
            for spot, duty in duties_of(tenant):
                if (first := self.duties.setdefault(spot, duty)) is not duty:
                    self.faults.append(self.clash(spot, first, duty))

    def duty_at(self, spot: Spot) -> Duty:
        return self.duties.get(spot, NO_DUTY)

    def gateway(self, tenant: Tenant, router: str) -> Gateway | None:
        return self.routers[tenant.placed.placement.hosts[router]].gateways.get(tenant.name)

    def describe(self, spot: Spot) -> str:
        tenant, side, router, *_rest, way = self.duty_at(spot)
        if tenant is None or side in ("lan", "wan"):
            return self.backbone.name(spot)
        whose = f"link {way.source} > {way.target}" if way else f"customers of {router}"
        return f"{self.backbone.name(spot)} ({tenant.name}, {whose})"

    def line_at(self, spot: Spot) -> Line:
        """The rule that is most likely to be the one for this spot."""
        rules = self.backbone.switches[spot.router].candidates(0, spot.port, spot.tag)
        return rules[0].line if rules else Line(f"rendered/{spot.router}/_router.flows")

    def clash(self, spot: Spot, first: Duty, second: Duty) -> Failure:
        names = " and ".join(duty.tenant.name for duty in (first, second) if duty.tenant)
        text = f"the plan gives {self.backbone.name(spot)} to both {names}"
        return Failure(Promise.NO_LEAK, self.line_at(spot), text, self.witness(spot))

    def witness(self, spot: Spot, packets: Packets = EVERY_PACKET) -> str:
        """One packet of the class, as much like the network's ordinary traffic as the class allows."""
        duty = self.duty_at(spot)
        likings = [*duty.admitted[:1]] if duty.side == "link" else []
        if duty.tenant:
            likings += _ordinary_traffic(duty.tenant, duty)
        likings += [headers.ETH_TYPE.equal_to(headers.IPV4), headers.ETH_TYPE.equal_to(headers.IPV6)]
        return self.backbone.witness(spot, packets.example(likings))

    def witness_on(self, way: Way) -> str:
        return self.witness(way.arrivals[0])

    def witness_between(
        self,
        tenant: Tenant,
        router: str,
        sources: Iterable[Prefix],
        destinations: Iterable[Prefix],
        unless_from: Iterable[Prefix] = (),
        unless_to: Iterable[Prefix] = (),
    ) -> str | None:
        """A packet as the customers at its source would send it, or else as those of the router would."""
        holes = [addressed(SOURCE, prefix) for prefix in unless_from]
        holes += [addressed(DESTINATION, prefix) for prefix in unless_to]
        subnets = sorted(tenant.customers, key=lambda subnet: self.duty_at(tenant.customers[subnet]).router != router)
        for source, destination in product(sorted(sources, key=str), sorted(destinations, key=str)):
            if subnets and source.version == destination.version:
                sender = next((subnet for subnet in subnets if subnet.prefix == source), subnets[0])
                if packets := remainder(*all_of(addressed(SOURCE, source), addressed(DESTINATION, destination)), holes):
                    return self.witness(tenant.customers[sender], packets)
        return None


def host_in(subnet: Subnet) -> Prefix:
    """A customer's address, as a prefix of its own."""
    return ip_network(subnet.prefix[2 if subnet.gateway == subnet.prefix[1] else 1])


def _ordinary_traffic(tenant: Tenant, duty: Duty) -> list[Cube]:
    addresses, routers = tenant.placed.allocation.tunnel_addresses, tenant.placed.network.routers
    far_end = duty.way.target if duty.way else None
    senders = sorted(routers, key=lambda name: name != duty.router)
    receivers = sorted(routers, key=lambda name: (name != far_end, name == duty.router))
    tunnelled, plain = [], []
    for side, names in ((SOURCE, senders), (DESTINATION, receivers)):
        tunnelled += [exactly(side, addresses[name]) for name in names if name in addresses]
        plain += [addressed(side, host_in(subnet)) for name in names for subnet in routers[name].subnets]
    if tunnelled and duty.side == "link":
        return [*tunnelled, ESP, *plain]
    return [*plain, *tunnelled, headers.PROTOCOL.equal_to(headers.UDP)]
