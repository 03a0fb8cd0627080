"""A model of a gateway, from its settings and its swanctl file: routes, selectors and encapsulation."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..model.network import Address, Prefix
from . import values
from .failures import NotUnderstood
from .sections import Section, read_swanctl, read_yaml

_GATEWAY = {"version": int, "network": str, "router": str, "wan": Section, "lans": list, "routes": list}
_GATEWAY |= {"tunnels": list}
_WAN = {"number": int, "mac": str, "mtu": int, "address": str}
_LAN = {"number": int, "mac": str, "port": str, "port_number": int, "vlan": int, "addresses": list}
_ROUTE = {"prefix": str, "mtu": int}
_LISTED_TUNNEL = {"name": str, "peer": str}

# swanctl keys that decide only when a tunnel is set up, and so bear on no promise.
_CONNECTION_TIMING = ("keyingtries", "dpd_delay", "unique", "rekey_time", "reauth_time", "over_time", "rand_time")
_CHILD_TIMING = ("start_action", "dpd_action", "close_action", "rekey_time", "life_time", "rand_time")
# tunnels.py holds each of these to its value, and reports one that is missing.
_CONNECTION_OPTIONS = (*_CONNECTION_TIMING, "version", "proposals", "dscp", "mobike")
_CHILD_OPTIONS = (*_CHILD_TIMING, "mode", "esp_proposals", "copy_dscp")

_CONNECTION: dict[str, type] = dict.fromkeys((*_CONNECTION_OPTIONS, "local_addrs", "remote_addrs"), str)
_CONNECTION |= dict.fromkeys(("local", "remote", "children"), Section)
_CHILD = dict.fromkeys((*_CHILD_OPTIONS, "local_ts", "remote_ts"), str)
_IDENTITY = dict.fromkeys(("auth", "id", "pubkeys"), str)


class Lan(NamedTuple):
    settings: Section
    addresses: dict[Prefix, Address]


class Connection(NamedTuple):
    name: str
    settings: Section
    child: Section
    local_address: Address
    remote_address: Address
    local_selectors: set[Prefix]
    remote_selectors: set[Prefix]

    def takes_in(self, sent_by: Connection, source: Prefix, destination: Prefix) -> bool:
        if (self.local_address, self.remote_address) != (sent_by.remote_address, sent_by.local_address):
            return False
        return bool(covering(self.remote_selectors, source) and covering(self.local_selectors, destination))


class Forwarding(NamedTuple):
    """Onto a LAN, into a tunnel, or else out of `wan` as it is."""

    line: int  # of the route, in the settings
    lan: Lan | None = None
    connection: Connection | None = None


@dataclass
class Gateway:
    file: str
    settings: Section
    lans: Sequence[Lan]
    connected: dict[Prefix, Lan]
    routes: dict[Prefix, Section]
    connections: Sequence[Connection] = field(default_factory=list)
    _ways_out: dict[Prefix, tuple[Forwarding | None, list[Connection]]] = field(default_factory=dict)

    @property
    def swanctl_file(self) -> str:
        return self.file.removesuffix(".gateway.yml") + ".swanctl.conf"

    def forward(self, source: Prefix, destination: Prefix) -> Forwarding | None:
        """What becomes of packets between two prefixes that no route or selector cuts in two. None: no route."""
        if destination not in self._ways_out:
            tunnels = [one for one in self.connections if covering(one.remote_selectors, destination)]
            self._ways_out[destination] = self._route(destination), tunnels
        route, tunnels = self._ways_out[destination]
        # The kernel looks for an IPsec policy after the route, whichever port that names.
        for connection in tunnels:
            if route and covering(connection.local_selectors, source):
                return Forwarding(route.line, None, connection)
        return route

    def _route(self, destination: Prefix) -> Forwarding | None:
        attached, route = covering(self.connected, destination), covering(self.routes, destination)
        if attached and (route is None or attached.prefixlen >= route.prefixlen):
            return Forwarding(self.connected[attached].settings.line, self.connected[attached])
        return Forwarding(self.routes[route].line) if route else None

    def decrypting(self, sent_by: Connection, source: Prefix, destination: Prefix) -> Connection | None:
        return next((one for one in self.connections if one.takes_in(sent_by, source, destination)), None)


def covering(prefixes: Collection[Prefix], inner: Prefix) -> Prefix | None:
    """The longest of the prefixes that holds all of `inner`."""
    if inner in prefixes:
        return inner
    wider = [outer for outer in prefixes if outer.prefixlen < inner.prefixlen and inner.network_address in outer]
    return max(wider, key=lambda outer: outer.prefixlen) if wider else None


def read_gateway(file: str, text: str) -> Gateway:
    settings = read_yaml(text).holding(_GATEWAY)
    settings["wan"].holding(_WAN, optional=["address"])
    lans = [_lan(section.holding(_LAN, optional=["vlan"])) for section in settings.listed("lans", Section)]
    for port in (settings["wan"], *settings["lans"]):
        if not (mac := values.mac(port["mac"], port.lines["mac"])) or mac >> 40 & 1:
            raise NotUnderstood(f"a port cannot have the address {port['mac']}", port.lines["mac"])
    for tunnel in settings.listed("tunnels", Section):
        tunnel.holding(_LISTED_TUNNEL)
    routes: dict[Prefix, Section] = {}
    for route in settings.listed("routes", Section):
        if routes.setdefault(_prefix(route.holding(_ROUTE)["prefix"], route.line), route) is not route:
            raise NotUnderstood(f"the route to {route['prefix']} is given twice", route.line)
    return Gateway(file, settings, lans, {prefix: lan for lan in lans for prefix in lan.addresses}, routes)


def read_connections(text: str) -> list[Connection]:
    connections = read_swanctl(text).holding({"connections": Section})["connections"]
    connections.holding(dict.fromkeys(connections, Section))
    return [_connection(name, section) for name, section in connections.items()]


def _lan(settings: Section) -> Lan:
    line = settings.lines["addresses"]
    interfaces = [values.interface(text, line) for text in settings.listed("addresses", str)]
    addresses = {prefix: address for address, prefix in interfaces}
    if len(addresses) < len(interfaces):
        raise NotUnderstood("two addresses in one prefix are not modelled", line)
    return Lan(settings, addresses)


def _connection(name: str, settings: Section) -> Connection:
    settings.holding(_CONNECTION, _CONNECTION_OPTIONS)
    for side in ("local", "remote"):
        settings[side].holding(_IDENTITY, _IDENTITY)
    child = settings["children"].holding({name: Section})[name].holding(_CHILD, _CHILD_OPTIONS)
    near, far = (values.interface(settings[key], settings.lines[key])[0] for key in ("local_addrs", "remote_addrs"))
    local, remote = (
        {_prefix(text.strip(), child.lines[key]) for text in child[key].split(",")} for key in ("local_ts", "remote_ts")
    )
    return Connection(name, settings, child, near, far, local, remote)


def _prefix(text: str, line: int) -> Prefix:
    address, prefix = values.interface(text, line)
    if int(address) != int(prefix.network_address):
        raise NotUnderstood(f"{text} has host bits set", line)
    return prefix
