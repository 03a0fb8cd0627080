import pytest

from plugins.plugin_utils.lab.layout import layout_of
from plugins.plugin_utils.lab.nodes import short_name
from plugins.plugin_utils.lab.pairs import pairs_of
from plugins.plugin_utils.planning.current import load_planned_site
from tests.lab.sites import two_edges, two_routers
from tests.random_sites import placed_at_random, small_site
from tests.support import EXAMPLE


@pytest.mark.parametrize("seed", range(20))
def test_every_interface_has_a_name_of_its_own_that_linux_takes(seed):
    planned = placed_at_random(*small_site(seed))
    layout = layout_of(planned)
    ends = [end for cable in layout.cables for end in cable.ends]
    assert len(set(ends)) == len(ends)
    assert all(len(end.interface) <= 15 and ":" not in end.interface for end in ends)
    assert len({short_name(node) for node in layout.nodes}) == len(layout.nodes)
    routers = [router for placed in planned.networks.values() for router in placed.network.routers.values()]
    assert len(layout.hosts) == sum(len(router.subnets) for router in routers)


@pytest.mark.parametrize(
    ("subnet", "address"),
    [
        ({"prefix": "10.1.0.0/24"}, "10.1.0.2"),
        ({"prefix": "10.1.0.0/24", "gateway": "10.1.0.254"}, "10.1.0.1"),
        ({"prefix": "10.1.0.0/30", "gateway": "10.1.0.2"}, "10.1.0.1"),
        ({"prefix": "fd00:9::/48"}, "fd00:9::2"),
    ],
)
def test_a_host_takes_the_first_address_that_is_not_the_gateways(subnet, address):
    network = two_edges(10)
    network["routers"]["west"]["subnets"] = [subnet]
    hosts = layout_of(placed_at_random(two_routers(), {"one": network})).hosts
    assert [str(host.address) for host in hosts if host.router == "west"] == [address]


def test_a_pair_is_held_to_the_slowest_link_in_its_direction():
    planned = load_planned_site(EXAMPLE)
    pairs = pairs_of(planned.substrate, planned.networks["acme"], layout_of(planned).hosts)
    assert len(pairs) == 4
    assert {(pair.source.router, pair.reserved_bps) for pair in pairs} == {("hq", 11_080_000), ("shop", 5_540_000)}
