"""Network devices on the router's side of a port, and keeping the router's own stack deaf on them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any

from .system import change, find_program, read_sysctl, run, write_sysctl

# With the userspace datapath the kernel sees a port's frames too. On a device with no address,
# reverse-path filtering drops every IPv4 packet.
_DEAF = {
    "ipv6/conf/{}/disable_ipv6": "1",
    "ipv4/conf/{}/arp_ignore": "8",
    "ipv4/conf/{}/rp_filter": "1",
    "ipv4/conf/{}/forwarding": "0",
}
_STATE = "state"

Device = Mapping[str, Any]


def read_devices() -> dict[str, Device]:
    printed = run("ip", "-json", "address", "show") if find_program("ip") else "[]"
    return {device["ifname"]: device for device in json.loads(printed) if device}


def addresses_of(device: Device) -> list[str]:
    """Without the link-local IPv6 address that the kernel makes."""
    return [
        f"{address['local']}/{address['prefixlen']}"
        for address in device.get("addr_info", [])
        if (address["family"], address["scope"]) != ("inet6", "link")
    ]


def device_settings(device: Device) -> dict[str, str]:
    """All that `claim_device` changes, as it stands."""
    found = {key: read_sysctl(key.format(device["ifname"])) for key in _DEAF}
    state = "up" if "UP" in device["flags"] else "down"
    return {_STATE: state, **{key: value for key, value in found.items() if value is not None}}


def device_faults(device: Device) -> list[str]:
    wanted = {_STATE: "up", **_DEAF}
    return [f"{key.split('/')[-1]}={value}" for key, value in device_settings(device).items() if value != wanted[key]]


def claim_device(device: Device) -> None:
    set_device(device, {_STATE: "up", **_DEAF})


def set_device(device: Device, settings: Mapping[str, str]) -> None:
    for key, value in settings.items():
        if key != _STATE:
            write_sysctl(key.format(device["ifname"]), value)
    if ("UP" in device["flags"]) != (settings[_STATE] == "up"):
        ip_batch([f"link set dev {device['ifname']} {settings[_STATE]}"])


def ip_batch(commands: Iterable[str]) -> None:
    if text := "".join(f"{command}\n" for command in commands):
        change("ip", "-batch", "-", feed=text)
