"""lab_check fails for each promise that is broken by hand. Molecule shows it passing through the playbook."""

import re

import pytest

from plugins.plugin_utils.dataplane.links import directions
from plugins.plugin_utils.errors import CloisterError
from plugins.plugin_utils.lab.checking import check_lab
from tests.lab.sites import link, two_edges, two_routers

VLANS = {"sound": 10, "cut": 20, "leaky": 30, "exposed": 40, "astray": 50, "narrow": 60, "fast": 70, "slow": 80}
OFCTL = "ovs-ofctl -O OpenFlow13"


def verdicts(text):
    """By network and promise."""
    sections = re.findall(r"^(\w+) \(.*\n((?:  .*\n)+)", text + "\n", re.M)
    lines = ((name, line) for name, section in sections for line in section.splitlines())
    return {(name, line[11:23].strip()): line.split()[0] for name, line in lines}


def test_each_broken_promise_is_named_and_no_other(lab):
    substrate = two_routers()
    substrate["links"].append(link("a:eth2", "b:eth2", status="down"))
    networks = {name: two_edges(vlan, bandwidth="30Mbps") for name, vlan in VLANS.items()}
    networks |= {name: two_edges(VLANS[name], bandwidth="1Mbps") for name in ("fast", "slow")}
    networks |= {"sound": two_edges(VLANS["sound"], "point-to-point"), "exposed": two_edges(40, "end-to-end", "30Mbps")}
    lab.start(substrate, networks)

    ways = {name: next(directions(lab.planned.substrate, placed)) for name, placed in lab.planned.networks.items()}
    lans = {
        name: placed.allocation.gateway_ports["west"]["10.0.1.0/24"] for name, placed in lab.planned.networks.items()
    }

    def copy_customers_packets(name, actions):
        match = f"priority=900,in_port=9,dl_vlan={VLANS[name]},ip"
        return f"{OFCTL} add-flow br-vne '{match},actions=clone({actions}),pop_vlan,output:{lans[name]}'"

    breaks = [
        f"{OFCTL} add-flow br-vne priority=900,in_port=9,dl_vlan={VLANS['cut']},ipv6,actions=drop",
        copy_customers_packets("leaky", f"mod_vlan_vid:{VLANS['sound']},mod_dl_dst:ff:ff:ff:ff:ff:ff,in_port"),
        copy_customers_packets("exposed", "output:1"),
        copy_customers_packets("astray", f"mod_dl_src:{ways['astray'].seal},output:2"),
        f"ip link set vne{lans['narrow']} mtu 1300",  # a black hole: nobody says that a packet is too big
    ]
    lab.run("a", "\n".join(breaks))
    for name, kbps in (("fast", 1500), ("slow", 600)):
        meter = f"meter={ways[name].meter},kbps,burst,stats,bands=type=drop,rate={kbps},burst_size=250"
        for router in "ab":
            lab.run(router, f"{OFCTL} mod-meter br-vne {meter}")
    with pytest.raises(CloisterError) as raised:
        check_lab(lab.site, lab.planned, print, patience=3)

    found = verdicts(str(raised.value))
    assert {key for key, verdict in found.items() if verdict == "FAILED"} == {
        ("cut", "reach"),
        ("leaky", "separation"),
        ("exposed", "in transit"),
        ("astray", "path"),
        ("narrow", "TCP"),
        ("fast", "rate"),
        ("slow", "rate"),
    }, raised.value
    assert [found["sound", promise] for promise in ("reach", "separation", "path", "in transit", "TCP")] == ["ok"] * 5
    assert found["leaky", "rate"] == "untested"
