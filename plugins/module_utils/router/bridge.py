"""Our Open vSwitch bridge and its ports. A port's role is kept in the switch's database, and marks it as ours."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .flows import BRIDGE, Flow, dump_flows
from .meters import dump_meters
from .system import RouterError, change, find_program, run

_VSCTL = ("ovs-vsctl", "--timeout=60")
_MARK = "cloister-role"


class SwitchDown(RouterError):
    pass


class Port(NamedTuple):
    name: str
    number: int
    role: str  # "link", "access", "customer:NETWORK" or "gateway:NETWORK"

    def __str__(self) -> str:
        return f"port {self.name} number {self.number} ({self.role})"

    @property
    def network(self) -> str:
        return self.role.partition(":")[2]

    @property
    def is_physical(self) -> bool:
        return not self.role.startswith("gateway:")

    def clashes_with(self, other: Port) -> bool:
        return self != other and (self.name == other.name or self.number == other.number)


@dataclass
class Bridge:
    """The bridge as it was when it was read."""

    exists: bool = False
    is_ours: bool = False
    settings: str = ""
    ports: set[Port] = field(default_factory=set)
    flows: set[Flow] = field(default_factory=set)
    meters: dict[int, str] = field(default_factory=dict)
    foreign_ports: dict[str, int] = field(default_factory=dict)
    foreign_flows: set[Flow] = field(default_factory=set)
    other_bridges: dict[str, str] = field(default_factory=dict)  # by the name of a device that one holds


def bridge_settings(datapath_type: str, fail_mode: str = "secure", controllers: int = 0) -> str:
    return f"bridge {BRIDGE} datapath_type={datapath_type or 'system'} fail_mode={fail_mode} controllers={controllers}"


def read_bridge() -> Bridge:
    bridge = Bridge()
    if not find_program(_VSCTL[0]):
        return bridge
    bridges, ports, interfaces = _tables(
        Bridge="_uuid,name,ports,fail_mode,datapath_type,controller,external_ids",
        Port="_uuid,interfaces",
        Interface="_uuid,name,ofport,external_ids",
    )
    for row in bridges.values():
        members = [interfaces[key] for port in _listed(row["ports"]) for key in _listed(ports[port]["interfaces"])]
        if row["name"] != BRIDGE:
            bridge.other_bridges.update({member["name"]: row["name"] for member in members})
            continue
        bridge.exists, bridge.is_ours = True, _MARK in row["external_ids"]
        fail_mode = row["fail_mode"] or "standalone"
        bridge.settings = bridge_settings(row["datapath_type"], fail_mode, len(_listed(row["controller"])))
        for member in members:
            number = member["ofport"] or -1
            if role := member["external_ids"].get(_MARK):
                bridge.ports.add(Port(member["name"], number, role))
            elif member["name"] != BRIDGE:
                bridge.foreign_ports[member["name"]] = number
    if bridge.exists:
        flows = dump_flows()
        bridge.flows = {flow for flow in flows if flow.is_ours}
        bridge.foreign_flows = flows - bridge.flows
        bridge.meters = dump_meters()
    return bridge


def set_up_bridge(bridge: Bridge, datapath_type: str) -> None:
    """One transaction, so that the bridge never exists as a learning switch."""
    if bridge.settings != bridge_settings(datapath_type):
        settings = ["fail_mode=secure", f"datapath_type={datapath_type}", f"external_ids:{_MARK}=bridge"]
        _transact([["--may-exist", "add-br", BRIDGE], ["set", "Bridge", BRIDGE, *settings], ["del-controller", BRIDGE]])


def delete_bridge() -> None:
    _transact([["--if-exists", "del-br", BRIDGE]])


def add_ports(ports: Iterable[Port]) -> None:
    ports = sorted(ports)
    if not ports:
        return
    commands = []
    for port in ports:
        settings = [f"ofport_request={port.number}", f"external_ids:{_MARK}={json.dumps(port.role)}"]
        commands += [["--may-exist", "add-port", BRIDGE, port.name], ["set", "Interface", port.name, *settings]]
    _transact(commands)
    # ovs-vsctl succeeds even when the switch cannot open a device or grant a number.
    given = {row["name"]: row for row in _tables(Interface="_uuid,name,ofport,error")[0].values()}
    if refused := [port for port in ports if given[port.name]["ofport"] != port.number]:
        delete_ports(refused)
        reasons = (f"{port}: {given[port.name]['error'] or 'its number is taken'}" for port in refused)
        raise RouterError(f"Open vSwitch did not take {'; '.join(reasons)}")


def delete_ports(ports: Iterable[Port]) -> None:
    _transact([["--if-exists", "del-port", BRIDGE, port.name] for port in ports])


def _transact(commands: list[list[str]]) -> None:
    if commands:
        change(*_VSCTL, *(word for command in commands for word in ("--", *command)))


def _tables(**columns: str) -> list[dict[str, dict[str, Any]]]:
    """Each table's rows by UUID, from one consistent reading."""
    commands = [word for table, names in columns.items() for word in ("--", f"--columns={names}", "list", table)]
    try:
        printed = run(*_VSCTL, "--format=json", *commands)
    except RouterError as error:
        if "database connection failed" in str(error):
            raise SwitchDown("Open vSwitch is not running; start it") from None
        raise
    tables = []
    for line in printed.splitlines():
        table = json.loads(line)
        rows = [dict(zip(table["headings"], map(_plain, row))) for row in table["data"]]
        tables.append({row["_uuid"]: row for row in rows})
    return tables


def _plain(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    kind, content = value
    return dict(content) if kind == "map" else [_plain(item) for item in content] if kind == "set" else content


def _listed(value: Any) -> list[str]:
    """The database writes a set of one as its member."""
    return value if isinstance(value, list) else [value]
