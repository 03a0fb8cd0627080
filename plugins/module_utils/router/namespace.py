"""A gateway's network namespace. What is wanted and what is live are both lists of `ip` objects, and so compare."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from ipaddress import ip_network
from pathlib import Path
from typing import Any

from .bridge import Port, add_ports, delete_ports
from .charon import stop_charon
from .devices import addresses_of, claim_device, ip_batch, read_devices
from .gateway import RUNNING_GATEWAYS, Gateway, Side, namespace_of
from .system import (
    NAMESPACES,
    RouterError,
    change,
    holds,
    inside,
    read_sysctl,
    remove,
    run,
    write_file,
    write_sysctl,
)

_SYSCTLS = {
    "ipv4/ip_forward": "1",
    "ipv6/conf/all/forwarding": "1",
    **{
        key.format(devices): value
        for devices in ("all", "default")
        for key, value in {
            "ipv4/conf/{}/send_redirects": "0",
            "ipv4/conf/{}/accept_redirects": "0",
            "ipv4/conf/{}/rp_filter": "0",  # the switch checks sources, and decrypted packets come by another device
            "ipv4/conf/{}/arp_ignore": "1",  # no answer on a LAN for the tunnel address
            "ipv4/conf/{}/arp_announce": "2",
            "ipv4/conf/{}/promote_secondaries": "1",
            "ipv6/conf/{}/disable_ipv6": "0",
            "ipv6/conf/{}/accept_dad": "0",  # a gateway that moves meets its own former self
        }.items()
    },
}
_OPEN_RULES = ["rule pref 0 from all lookup local"]
# Only a peer's UDP is delivered to the gateway itself, so no customer reaches IKE, even in fragments.
_CLOSED_RULES = ["rule pref 10 from 169.254.64.0/18 lookup local", "rule pref 20 not from all ipproto udp lookup local"]


def wanted_lines(gateway: Gateway) -> set[str]:
    lines = {f"gateway {gateway.identity}", "link lo up", *(_CLOSED_RULES if gateway.tunnels else _OPEN_RULES)}
    for side in gateway.sides:
        lines.add(_link_line(side.name, side.mac, side.mtu, arp=side.name != "wan", up=True))
        lines.update(f"address {address} dev {side.name}" for address in side.addresses)
    # The gateway's own ICMP must come from an address of the tenant, or no tunnel would carry it.
    source = next((address.split("/")[0] for lan in gateway.lans for address in lan.addresses if "." in address), "")
    for route in gateway.document["routes"]:
        lines.add(_route_line(route["prefix"], "wan", route["mtu"], source if "." in route["prefix"] else ""))
    return lines


def live_lines(network: str) -> set[str]:
    if not is_running(network):
        return set()
    with inside(namespace_of(network)):
        printed = run("ip", "-json", "-batch", "-", feed="address show\nroute show table all\nrule show\n")
        lines = {
            f"sysctl {key}={found}" for key in _SYSCTLS if (found := read_sysctl(key)) not in (None, _SYSCTLS[key])
        }
    devices, routes, rules = map(json.loads, printed.splitlines())
    lines.add(f"gateway {_identity_file(network).read_text()}")
    for device in devices:
        name, flags = device["ifname"], device["flags"]
        if name == "lo":
            lines.add(f"link lo {'up' if 'UP' in flags else 'down'}")
        elif name.startswith(("wan", "lan")):
            lines.add(_link_line(name, device["address"], device["mtu"], arp="NOARP" not in flags, up="UP" in flags))
            lines.update(f"address {address} dev {name}" for address in addresses_of(device))
    lines.update(_read_route(route) for route in routes if "table" not in route and route.get("protocol") != "kernel")
    lines.update(_read_rule(rule) for rule in rules if rule.get("table") == "local")
    return lines


def is_running(network: str) -> bool:
    return _identity_file(network).exists() and (NAMESPACES / namespace_of(network)).exists()


def is_built_as(gateway: Gateway) -> bool:
    return is_running(gateway.network) and holds(_identity_file(gateway.network), gateway.identity)


def configure_gateway(gateway: Gateway, bridge_ports: Iterable[Port]) -> bool:
    """Make the namespace and its ports match. Returns whether a LAN got a new device or address."""
    ports = {port for port in bridge_ports if port.role == gateway.wan.port.role}
    if not is_built_as(gateway):
        destroy_gateway(gateway.network, ports)
        ports = set()
        gateway.runtime.mkdir(parents=True)  # first, as it marks the namespace as ours
        change("ip", "netns", "add", gateway.namespace)
        write_file(_identity_file(gateway.network), gateway.identity)
    with inside(gateway.namespace):
        for key, value in _SYSCTLS.items():
            write_sysctl(key, value)
    _connect(gateway, ports)
    live, wanted = live_lines(gateway.network), wanted_lines(gateway)
    if live != wanted:
        with inside(gateway.namespace):
            ip_batch(_additions(wanted - live))
            # Read again: replacing a route or an address takes its old form away.
            ip_batch(_deletions(live_lines(gateway.network) - wanted))
    return any(" lan" in line for line in wanted - live)


def destroy_gateway(network: str, bridge_ports: Iterable[Port]) -> None:
    """Its keys stay."""
    ports = [port for port in bridge_ports if port.role == f"gateway:{network}"]
    namespace = namespace_of(network)
    delete_ports(ports)
    if (RUNNING_GATEWAYS / network).exists() and (NAMESPACES / namespace).exists():
        stop_charon(network)
        # The kernel would delete the veths with the namespace, but later, and their names may be needed at once.
        with suppress(RouterError), inside(namespace):
            _delete_sides(name for name in read_devices() if name.startswith(("wan", "lan")))
        change("ip", "netns", "delete", namespace)
    remove(RUNNING_GATEWAYS / network)


def _connect(gateway: Gateway, ports: set[Port]) -> None:
    with inside(gateway.namespace):
        present = {name for name in read_devices() if name.startswith(("wan", "lan"))}
        kept = [side for side in gateway.sides if side.name in present]
        delete_ports(ports - {side.port for side in kept})
        _delete_sides(present - {side.name for side in kept})
    new = [side for side in gateway.sides if side not in kept]
    leftovers = read_devices() if new else {}
    _delete_sides(side.port.name for side in new if side.port.name in leftovers)
    ip_batch(_new_veth(side, gateway.namespace) for side in new)

    devices = read_devices()
    for side in gateway.sides:
        if side.port not in ports or side in new:
            _set_offload(gateway, side)
        if devices[side.port.name]["mtu"] != side.mtu:
            ip_batch([f"link set dev {side.port.name} mtu {side.mtu}"])
        claim_device(devices[side.port.name])
    add_ports(side.port for side in gateway.sides if side.port not in ports or side in new)


def _set_offload(gateway: Gateway, side: Side) -> None:
    if not gateway.tx_offload:
        change("ethtool", "-K", side.port.name, "tx", "off")
        with inside(gateway.namespace):
            change("ethtool", "-K", side.name, "tx", "off")


def _new_veth(side: Side, namespace: str) -> str:
    inner = f"name {side.name} address {side.mac} mtu {side.mtu} netns {namespace}"
    return f"link add name {side.port.name} mtu {side.mtu} type veth peer {inner}"


def _delete_sides(names: Iterable[str]) -> None:
    ip_batch(f"link delete dev {name}" for name in names)


def _additions(missing: set[str]) -> list[str]:
    commands = [f"rule add {rest}" for rest in _of_kind("rule", missing)]
    commands += [f"link set dev {rest}" for rest in _of_kind("link", missing)]
    commands += [f"address replace {rest}" for rest in _of_kind("address", missing)]
    return commands + [f"route replace {rest}" for rest in _of_kind("route", missing)]


def _deletions(extra: set[str]) -> list[str]:
    commands = [f"route delete {rest.split()[0]}" for rest in _of_kind("route", extra)]
    return commands + [f"{kind} delete {rest}" for kind in ("address", "rule") for rest in _of_kind(kind, extra)]


def _of_kind(kind: str, lines: Iterable[str]) -> list[str]:
    return [line.partition(" ")[2] for line in lines if line.startswith(f"{kind} ")]


def _link_line(name: str, mac: str, mtu: int, arp: bool, up: bool) -> str:
    return f"link {name} address {mac} mtu {mtu} arp {'on' if arp else 'off'} {'up' if up else 'down'}"


def _route_line(prefix: str, device: str, mtu: int | None, source: str) -> str:
    # IPv6 forwarding honours a route's MTU only if it is locked.
    words = [f"route {prefix} dev {device}", f"mtu {'lock ' if ':' in prefix else ''}{mtu}" if mtu else ""]
    return " ".join(filter(None, [*words, f"src {source}" if source else ""]))


def _read_route(route: Mapping[str, Any]) -> str:
    everything = "::/0" if "pref" in route else "0.0.0.0/0"
    prefix = str(ip_network(everything if route["dst"] == "default" else route["dst"]))
    mtu = next((metric["mtu"] for metric in route.get("metrics", []) if "mtu" in metric), None)
    line = _route_line(prefix, route.get("dev", "none"), mtu, route.get("prefsrc", ""))
    return f"{line} via {route['gateway']}" if "gateway" in route else line


def _read_rule(rule: Mapping[str, Any]) -> str:
    source = f"{rule['src']}/{rule['srclen']}" if "srclen" in rule else rule["src"]
    protocol = {"ipproto-17": "udp"}.get(rule.get("ipproto", ""), rule.get("ipproto"))  # without /etc/protocols
    words = ["not" if "not" in rule else "", f"from {source}", f"ipproto {protocol}" if protocol else ""]
    return f"rule pref {rule['priority']} {' '.join(filter(None, words))} lookup local"


def _identity_file(network: str) -> Path:
    return RUNNING_GATEWAYS / network / "identity"
