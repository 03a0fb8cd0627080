"""Open vSwitch on a node, at its default sockets, and the bridge that makes a node a customer LAN."""

from __future__ import annotations

import json
from collections.abc import Mapping
from shlex import quote

from .nodes import Node

_START = """
runs() { ovs-appctl -t $1 version >/dev/null 2>&1; }
mkdir -p /run/openvswitch
database=/var/lib/openvswitch/conf.db
daemon="--pidfile --detach --log-file -vconsole:err -vsyslog:off"
[ -e $database ] || ovsdb-tool create $database
runs ovsdb-server || ovsdb-server $database --remote=punix:/run/openvswitch/db.sock $daemon
ovs-vsctl --no-wait init
runs ovs-vswitchd || ovs-vswitchd $daemon
"""

ANSWERS = "ovs-appctl -t ovsdb-server version >/dev/null 2>&1 && ovs-appctl -t ovs-vswitchd version >/dev/null 2>&1"
LIST_PORTS = "ovs-vsctl --format=json --columns=name,tag list Port"

_LAN_BRIDGE = "lan"


def start_switch(node: Node) -> None:
    node.run(_START)


def reattachment(interface: str) -> str:
    """A switch keeps listening to a device that was replaced. A passing change of type makes it open the new one."""
    change = f"ovs-vsctl --timeout=120 set Interface {quote(interface)}"
    return f"""{change} type=unplugged; {change} 'type=""'"""


def ports_in(listing: str) -> dict[str, int | None]:
    rows = json.loads(listing)["data"]
    return {name: tag if isinstance(tag, int) else None for name, tag in rows if name != _LAN_BRIDGE}


def set_lan_ports(node: Node, wanted: Mapping[str, int | None]) -> None:
    """A learning switch tags the hosts' frames, so the kernel needs no 802.1Q."""
    steps = [f"--may-exist add-br {_LAN_BRIDGE}", f"set Bridge {_LAN_BRIDGE} datapath_type=netdev"]
    steps += [f"del-port {name}" for name in ports_in(node.run(LIST_PORTS)) if name not in wanted]
    for name, vlan in wanted.items():
        steps += [f"--may-exist add-port {_LAN_BRIDGE} {name}", f"set Port {name} tag={vlan or '[]'}"]
    node.run(f"ovs-vsctl --timeout=120 -- {' -- '.join(steps)}")
