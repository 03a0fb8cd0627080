"""One small site with every encryption level, and the means to edit its rendered text."""

import re

from plugins.plugin_utils.dataplane.rendering import render
from tests.random_sites import placed_at_random

#  west -- middle -- east, and west -- south -- east at three times the length
ROUTERS = ("west", "middle", "east", "south", "far")
LINKS = (
    "west:eth1 middle:eth1",
    "middle:eth2 east:eth1",
    "west:eth2 south:eth1",
    "south:eth2 far:eth1",
    "far:eth2 east:eth2",
)


def substrate(**policy):
    return {
        "policy": policy,
        "routers": {name: {"throughput": "1Gbps", "crypto": True, "access": "eth9"} for name in ROUTERS},
        "links": [{"ends": ends.split(), "bandwidth": "100Mbps"} for ends in LINKS],
    }


def network(wiring, hosts=("west", "east"), bandwidth="10Mbps", **settings):
    """Routers a and b, with 10.1.0.0/24 and 10.2.0.0/24."""
    return {
        "routers": {
            name: {"throughput": "1Mbps", "host": host, "subnets": [{"prefix": f"10.{index}.0.0/24", **wiring}]}
            for index, (name, host) in enumerate(zip("ab", hosts, strict=True), 1)
        },
        "links": [{"ends": ["a", "b"], "bandwidth": bandwidth}],
        **settings,
    }


def rendered(networks, substrate_document=None):
    site = placed_at_random(substrate_document or substrate(), networks)
    return site, render(site)


def three_tenants():
    return rendered(
        {
            "plain": network({"vlan": 10}),
            "secret": network({"vlan": 20}, encryption="end-to-end"),
            "hopping": network({"port": "eth7"}, encryption="point-to-point", cipher="aes-128"),
        }
    )


def edited(files, name, pattern, replacement):
    file = f"rendered/{name}"
    text, changes = re.subn(pattern, replacement, files[file], count=1, flags=re.MULTILINE)
    assert changes, (name, pattern)
    return files | {file: text}


def text_at(files, line):
    return files[line.file].split("\n")[line.number - 1]
