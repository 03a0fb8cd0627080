"""Each meter has the rate that was reserved, and the meters on a physical link fit in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from ..model.rates import LOAD_PER_BPS, format_rate
from ..model.substrate import Port
from .duties import Way
from .failures import Failure, Line, Promise
from .reading import Meter
from .scene import Scene

_BPS_PER_KBPS = 1000
# A burst lasts from a tenth to half of a second. The slowest links need a full frame, and get no more than a few.
_LEAST_BURST_KBIT, _FEW_FRAMES_KBIT = 13, 50


def check_meters(scene: Scene) -> Iterator[Failure]:
    substrate = scene.site.substrate
    unclaimed = {name: dict(router.meters) for name, router in scene.routers.items()}
    sent: Counter[Port] = Counter()
    worst: dict[Port, tuple[int, Meter, Way]] = {}
    for tenant in scene.tenants.values():
        for way in tenant.ways.values():
            host, link = way.path[0].router, f"{tenant.name}'s link {way.source} > {way.target}"
            meter = unclaimed[host].pop(way.meter, None)
            if meter is None:
                line, text = (
                    Line(f"rendered/{host}/{tenant.name}.meters"),
                    f"{link} has no meter {way.meter} of its own",
                )
                yield Failure(Promise.METERED, line, text, scene.witness_on(way))
                continue
            reserved = way.load // (LOAD_PER_BPS * _BPS_PER_KBPS)
            if fault := _fault(meter, reserved):
                yield Failure(Promise.METERED, meter.line, f"the meter of {link} {fault}", scene.witness_on(way))
            for port in way.path:
                sent[port] += meter.rate_kbps * _BPS_PER_KBPS
                if port not in worst or meter.rate_kbps - reserved > worst[port][0]:
                    worst[port] = meter.rate_kbps - reserved, meter, way
    for meters in unclaimed.values():
        for number, meter in meters.items():
            yield Failure(Promise.METERED, meter.line, f"meter {number} belongs to no link that starts here")
    for port, total in sent.items():
        if total > (bandwidth := substrate.link_at[port].bandwidth):
            _excess, meter, way = worst[port]
            text = f"the meters out of {port} add up to {format_rate(total)}, on a link of {format_rate(bandwidth)}"
            yield Failure(Promise.CAPACITY, meter.line, text, scene.witness(way.arrivals[way.path.index(port)]))


def _fault(meter: Meter, reserved: int) -> str | None:
    if meter.rate_kbps != reserved:
        return f"has the rate {meter.rate_kbps} kbps, and {reserved} is reserved"
    least, most = max(reserved // 10, _LEAST_BURST_KBIT), max(reserved // 2, _FEW_FRAMES_KBIT)
    if not least <= meter.burst_kbit <= most:
        return f"has a burst of {meter.burst_kbit} kbit, and needs one from {least} to {most}"
    return None
