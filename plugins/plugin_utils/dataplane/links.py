"""Each direction of a virtual link, as the switches see it: a tag, a seal, a meter and a run of ports."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ..model.placement import reversed_path
from ..model.rates import LOAD_PER_BPS
from ..model.site import PlacedNetwork
from ..model.substrate import Port, Substrate
from .identifiers import seal

_MIN_BURST_KBIT = 26  # two full frames, or the slowest links would pass none


@dataclass(frozen=True)
class Direction:
    source: str
    target: str
    tag: int
    seal: str
    meter: int
    load: int
    leaves_by: tuple[Port, ...]
    arrives_by: tuple[Port, ...]

    @property
    def rate_kbps(self) -> int:
        # Rounded down, so that the meters on a link never add up to more than was reserved.
        return self.load // (1000 * LOAD_PER_BPS)

    @property
    def burst_kbit(self) -> int:
        # TCP reaches the rate with a quarter of a second of burst, and about half of it with a hundredth.
        return max(self.rate_kbps // 4, _MIN_BURST_KBIT)


def directions(substrate: Substrate, placed: PlacedNetwork) -> Iterator[Direction]:
    network, allocation = placed.network, placed.allocation
    for link in sorted(network.links, key=lambda link: link.ends):
        path = placed.placement.paths[link.ends]
        marks = allocation.tags[link.ends], seal(network, link, path), allocation.meters[link.ends]
        loads = substrate.policy.costs.link_loads(network, link)
        ways = zip((link.ends, link.ends[::-1]), loads, (path, reversed_path(substrate, path)), strict=True)
        for (source, target), load, ports in ways:
            yield Direction(source, target, *marks, load, ports, tuple(substrate.far_end[port] for port in ports))
