import itertools
import random
from ipaddress import ip_network

import networkx as nx
import pytest

from plugins.plugin_utils.model.costs import Costs
from plugins.plugin_utils.model.network import Network, Subnet, VirtualLink, VirtualRouter
from plugins.plugin_utils.model.rates import format_delay, format_load, format_rate
from plugins.plugin_utils.model.routes import next_hops

PREFIX = ip_network("10.0.0.0/24")
SUBNETS = (Subnet(PREFIX, PREFIX[1]),)


@pytest.mark.parametrize(
    ("encryption", "cipher", "link", "edge", "core"),
    [
        ("none", "aes-256", "1Gbps", "1Gbps", "1Gbps"),
        ("end-to-end", "aes-128", "1.108Gbps", "1.222Gbps", "1Gbps"),
        ("end-to-end", "aes-256", "1.108Gbps", "1.375Gbps", "1Gbps"),
        ("point-to-point", "aes-128", "1.125Gbps", "1.222Gbps", "1.222Gbps"),
        ("point-to-point", "aes-256", "1.125Gbps", "1.375Gbps", "1.532Gbps"),
    ],
)
def test_what_encryption_costs(encryption, cipher, link, edge, core):
    network = Network("n", {}, encryption=encryption, cipher=cipher)
    assert format_load(Costs().link_loads(network, VirtualLink(("a", "b"), 10**9, 1))[0]) == link
    assert format_load(Costs().router_load(network, VirtualRouter("a", 10**9, subnets=SUBNETS))) == edge
    assert format_load(Costs().router_load(network, VirtualRouter("b", 10**9))) == core


def test_amounts_are_written_exactly():
    assert [format_rate(bps) for bps in (0, 1000, 3333 * 10**6, 10**13)] == ["0kbps", "1kbps", "3.333Gbps", "10Tbps"]
    assert format_delay(20_500_000) == "20.5ms"


@pytest.mark.parametrize("seed", range(20))
def test_routes_are_shortest_and_the_same_both_ways(seed):
    graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(9, 4, 0.5, seed=seed), str)
    links = [VirtualLink(ends, 1000, 1000) for ends in graph.edges]
    routers = {name: VirtualRouter(name, 1000, subnets=SUBNETS) for name in graph}
    hops = next_hops(Network("n", routers, tuple(links)))

    def route(source, target):
        return [source] if source == target else [source, *route(hops[source][target], target)]

    for one, other in itertools.combinations(graph, 2):
        assert route(one, other) == route(other, one)[::-1]
        assert len(route(one, other)) == nx.shortest_path_length(graph, one, other) + 1
    random.Random(seed).shuffle(links)
    assert next_hops(Network("n", routers, tuple(links))) == hops
