"""Cables are veth pairs. Both ends are born inside nodes, so none ever touches the machine's own network."""

from __future__ import annotations

from collections.abc import Mapping
from shlex import quote
from typing import NamedTuple

from .layout import Cable, End, Host
from .switches import reattachment


class Interface(NamedTuple):
    label: str
    mtu: int
    is_up: bool


def is_laid(cable: Cable, interfaces: Mapping[End, Interface]) -> bool:
    if not all(end in interfaces and interfaces[end].label == cable.label for end in cable.ends):
        return False
    return not cable.host or interfaces[cable.ends[0]].is_up  # a host that went down lost its route


def is_adjusted(cable: Cable, interfaces: Mapping[End, Interface]) -> bool:
    return all(interfaces[end].mtu == cable.mtu and interfaces[end].is_up for end in cable.ends)


def removal(end: End) -> str:
    """It may be gone already, along with its other end."""
    return f"ip link delete dev {quote(end.interface)} 2>/dev/null || true"


def creation(cable: Cable, namespaces: Mapping[str, str]) -> str:
    """A line for `ip -batch`."""
    near, far = (f"name {end.interface} netns {namespaces[end.node]}" for end in cable.ends)
    return f"link add {near} type veth peer {far}"


def adjustment(cable: Cable, end: End) -> str:
    return f"ip link set dev {quote(end.interface)} mtu {cable.mtu} up"


def set_up(cable: Cable, end: End, is_on_a_switch: bool) -> list[str]:
    """The label comes last, so a run that is cut short leaves a cable that the next run lays again."""
    name = quote(end.interface)
    # The userspace datapath does not finish checksums: with offload on, ping works and TCP stalls.
    lines = [f"ethtool -K {name} tx off >/dev/null"]
    if end.altname:
        lines.append(f"ip link property add dev {name} altname {quote(end.altname)}")
    if cable.host and end == cable.ends[0]:
        lines += _host_lines(cable.host, name)
    else:
        # The kernel's datapath would hide a port's frames from the router's own stack. The userspace one does not.
        lines += [_setting(f"ipv6/conf/{end.interface}/disable_ipv6", 1), adjustment(cable, end)]
    if is_on_a_switch:
        lines.append(reattachment(end.interface))
    return [*lines, f"ip link set dev {name} alias {cable.label}"]


def _host_lines(host: Host, name: str) -> list[str]:
    version, prefix = host.address.version, host.subnet.prefix
    return [
        _setting("ipv4/ip_forward", 0),
        _setting(f"ipv6/conf/{name}/accept_dad", 0),
        _setting(f"ipv6/conf/{name}/disable_ipv6", int(version == 4)),
        f"ip link set dev {name} address {host.mac} up",
        f"ip address add {host.address}/{prefix.prefixlen} dev {name} {'nodad' if version == 6 else ''}",
        f"ip -{version} route add default via {host.subnet.gateway} dev {name}",
    ]


def _setting(name: str, value: int) -> str:
    file = quote(f"/proc/sys/net/{name}")
    return f"[ ! -e {file} ] || echo {value} >{file}"
