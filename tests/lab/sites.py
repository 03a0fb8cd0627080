"""Short ways to write the lab tests' intent."""


def router(location, **more):
    return {"throughput": "10Gbps", "location": location, "crypto": True, "access": "eth9", **more}


def link(near, far, **more):
    return {"ends": [near, far], "bandwidth": "10Gbps", **more}


def edge(host, number, **arrival):
    """A dual-stack edge router on 10.0.NUMBER.0/24 and fd00:NUMBER::/64, arriving by `vlan` or by `port`."""
    subnets = [{"prefix": prefix, **arrival} for prefix in (f"10.0.{number}.0/24", f"fd00:{number}::/64")]
    return {"throughput": "100Mbps", "host": host, "subnets": subnets}


def two_routers():
    return {"routers": {"a": router("west"), "b": router("east")}, "links": [link("a:eth1", "b:eth1")]}


def two_edges(vlan, encryption="none", bandwidth="2Mbps", hosts="ab"):
    routers = {"west": edge(hosts[0], 1, vlan=vlan), "east": edge(hosts[1], 2, vlan=vlan)}
    return {"encryption": encryption, "routers": routers, "links": [link("west", "east", bandwidth=bandwidth)]}
