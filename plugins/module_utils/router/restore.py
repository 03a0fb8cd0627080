"""Brings back the last deployed state after a restart. It runs on the router alone, from restore.pyz."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .announce import announce
from .bridge import Bridge, delete_ports, read_bridge, set_up_bridge
from .connections import Connections
from .flows import replace_flows
from .lock import exclusive
from .meters import set_meters
from .namespace import configure_gateway, is_running
from .ports import take_ports
from .record import RECORD_FILE, ROUTER, Record, Share, load_record
from .system import RUNTIME, RouterError, changes, remove
from .tunnels import revive_tunnels

_UNFINISHED = RUNTIME / "restore-unfinished"


def main() -> None:
    failures: list[str] = []
    if RECORD_FILE.exists():
        with _noting(failures, "the router"), exclusive():
            restore(load_record(), failures)
    if changes:
        sys.stdout.write("restored the last deployed state\n")
    raise SystemExit("\n".join(failures) or None)


def restore(record: Record, failures: list[str]) -> None:
    """One gateway's failure does not keep the other networks down."""
    if ROUTER not in record.shares:
        return
    if _has_restarted(record, read_bridge()):
        _UNFINISHED.touch()
        _restore_switch(record, failures)
        if not failures:
            remove(_UNFINISHED)
    for network, share in record.shares.items():
        if share.gateway and share.trust:
            with _noting(failures, network):
                connections = Connections(share.gateway, share.trust)
                connections.load()
                revive_tunnels(connections)


def _has_restarted(record: Record, bridge: Bridge) -> bool:
    """Any other difference is drift, which is for `status` to report and for an operator to decide on."""
    lost_gateway = any(share.gateway and not is_running(network) for network, share in record.shares.items())
    return lost_gateway or not record.shares[ROUTER].flows <= bridge.flows or _UNFINISHED.exists()


def _restore_switch(record: Record, failures: list[str]) -> None:
    """The bridge drops everything until its flows come, last and all at once."""
    set_up_bridge(read_bridge(), record.settings.datapath_type)
    bridge = read_bridge()
    wanted = record.ports | {port for share in record.shares.values() for port in share.ports}
    delete_ports(port for port in bridge.ports if any(port.clashes_with(other) for other in wanted))
    take_ports(record, bridge.ports, wanted)

    ready: list[Share] = []
    for network, share in record.shares.items():
        with _noting(failures, network):
            set_meters(bridge.meters, share.meters)
            if share.gateway:
                configure_gateway(share.gateway, bridge.ports & wanted)
            ready.append(share)
    replace_flows(bridge.flows, [flow for share in ready for flow in share.flows])
    for share in ready:
        if share.gateway:
            announce(share.gateway)
    failures += [f"{port} is missing" for port in sorted(wanted - read_bridge().ports)]


@contextmanager
def _noting(failures: list[str], subject: str) -> Iterator[None]:
    try:
        yield
    except (RouterError, OSError) as error:
        failures.append(f"{subject}: {error}")
