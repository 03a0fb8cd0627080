"""A small site for planning tests: a ring a-b-c-d-a, with a2 beside a, joined to a and to b."""

import yaml

from tests.support import plan, write_site


def tenant(bandwidth="100Mbps", **settings):
    return {
        "routers": {
            "west": {"throughput": "1Gbps", "location": "a", "subnets": [{"prefix": "10.1.0.0/24"}]},
            "east": {"throughput": "1Gbps", "location": "c", "subnets": [{"prefix": "10.2.0.0/24"}]},
        },
        "links": [{"ends": ["west", "east"], "bandwidth": bandwidth}],
        **settings,
    }


class Site:
    def __init__(self, path):
        self.path = path
        self.networks = {}
        self.routers = {
            name: {"throughput": "10Gbps", "location": name[0], "crypto": True, "access": "eth9"}
            for name in ("a", "a2", "b", "c", "d")
        }
        pairs = ("a:eth1 b:eth1", "b:eth2 c:eth1", "c:eth2 d:eth1", "d:eth2 a:eth2", "a:eth3 a2:eth1", "a2:eth2 b:eth3")
        self.links = [{"ends": pair.split(), "bandwidth": "1Gbps"} for pair in pairs]
        self.policy = {"isolation": "strict"}

    def write(self):
        return write_site(
            self.path, {"policy": self.policy, "routers": self.routers, "links": self.links}, self.networks
        )

    def plan(self, **arguments):
        return plan(self.write(), **arguments)

    def placement(self, name):
        return yaml.safe_load((self.path / "placements" / f"{name}.yml").read_text())

    def route(self, name, link=0):
        return [step.split(":")[0] for step in self.placement(name)["links"][link]["path"]]

    def edit(self, name, routers=None, path=None):
        placement = self.placement(name)
        placement["routers"].update(routers or {})
        if path:
            placement["links"][0]["path"] = path
        self.store(name, placement)

    def store(self, name, placement):
        (self.path / "placements").mkdir(exist_ok=True)
        (self.path / "placements" / f"{name}.yml").write_text(yaml.safe_dump(placement, sort_keys=False))

    def place(self, name, path, network=None):
        """Add a tenant on a chosen path, given from west to east."""
        self.networks[name] = network or tenant()
        links = [{"ends": ["west", "east"], "path": path}]
        self.store(
            name, {"version": 1, "network": name, "routers": {"west": path[0], "east": path[-1]}, "links": links}
        )
        return self.plan()
