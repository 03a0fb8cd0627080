"""Takes physical ports into the bridge, and gives them back as they were."""

from __future__ import annotations

from collections.abc import Collection

from .bridge import Port, add_ports
from .devices import claim_device, device_settings, read_devices, set_device
from .record import Record


def take_ports(record: Record, live: Collection[Port], wanted: Collection[Port]) -> None:
    """A device that is missing is left out. A deploy has checked that there is none, and a restore does its best."""
    devices = read_devices()
    present = [port for port in wanted if port.is_physical and port.name in devices]
    for port in present:
        record.former_devices.setdefault(port.name, device_settings(devices[port.name]))
    record.save()
    for port in present:
        claim_device(devices[port.name])
    add_ports(port for port in present if port not in live)


def release_devices(record: Record, names: Collection[str]) -> None:
    if names:
        devices = read_devices()
        for name in names:
            former = record.former_devices.pop(name)
            if name in devices:
                set_device(devices[name], former)
        record.save()
