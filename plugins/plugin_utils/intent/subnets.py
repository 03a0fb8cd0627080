"""The checks of a network's addresses."""

from __future__ import annotations

from ipaddress import ip_network

from ..model.network import Prefix
from .conforming import Entry, sound
from .limits import MAX_ENCRYPTED_PREFIXES
from .report import Report

RESERVED = {
    ip_network("0.0.0.0/8"): "reserved",
    ip_network("127.0.0.0/8"): "loopback",
    ip_network("169.254.0.0/16"): "link-local",
    ip_network("224.0.0.0/4"): "multicast",
    ip_network("240.0.0.0/4"): "reserved",
    ip_network("::/8"): "reserved",
    ip_network("fe80::/10"): "link-local",
    ip_network("ff00::/8"): "multicast",
}


def check_addresses(network: Entry, report: Report) -> None:
    prefixes = [
        (subnet["prefix"], subnet.lines["prefix"])
        for _name, router in sound(network.get("routers"))
        for _line, subnet in sound(router["subnets"])
        if subnet.get("prefix") and _check_subnet(subnet, report)
    ]
    _check_overlaps(prefixes, report)
    if network["encryption"] not in (None, "none") and len(prefixes) > MAX_ENCRYPTED_PREFIXES:
        problem = (
            f"the network has {len(prefixes)} prefixes, and IKE limits an encrypted one to {MAX_ENCRYPTED_PREFIXES}"
        )
        report.add(network.lines["encryption"], f"{problem}; use fewer and wider prefixes, or split the network")


def _check_subnet(subnet: Entry, report: Report) -> bool:
    """Return whether hosts can use the prefix."""
    prefix, line, gateway = subnet["prefix"], subnet.lines["prefix"], subnet.get("gateway")
    if prefix.prefixlen > (longest := prefix.max_prefixlen - 2):
        report.add(line, f"the prefix {prefix} has no room for a gateway and a host; make it /{longest} or wider")
        return False
    for block, kind in RESERVED.items():
        if _overlap(prefix, block):
            report.add(line, f"the prefix {prefix} overlaps the {kind} range {block}; use ordinary unicast addresses")
            return False
    if gateway is not None:
        first, last = prefix[1], prefix[-2 if prefix.version == 4 else -1]
        if gateway.version != prefix.version or not first <= gateway <= last:
            problem = f"the gateway {gateway} is not a host address of {prefix}"
            report.add(subnet.lines["gateway"], f"{problem}; choose one from {first} to {last}")
    return True


def _overlap(one: Prefix, other: Prefix) -> bool:
    spare_bits = one.max_prefixlen - min(one.prefixlen, other.prefixlen)
    return one.version == other.version and not (int(one.network_address) ^ int(other.network_address)) >> spare_bits


def _check_overlaps(prefixes: list[tuple[Prefix, int]], report: Report) -> None:
    # Prefixes nest or are apart, so in this order each can overlap only the last one that overlapped none.
    outer = None
    for current in sorted(prefixes, key=lambda pair: (pair[0].version, pair[0])):
        if outer and _overlap(outer[0], current[0]):
            (first, first_line), (second, line) = sorted((outer, current), key=lambda pair: pair[1])
            problem = f"the prefix {second} overlaps {first}" + (f" (line {first_line})" if first_line else "")
            report.add(line, f"{problem}; give each subnet of a network its own addresses")
        else:
            outer = current
