import re
from collections import Counter

import pytest
import yaml

from plugins.plugin_utils.dataplane.rendering import render
from plugins.plugin_utils.embedding.ledger import Ledger
from tests.random_sites import placed_at_random, small_site
from tests.unit.planning.ring import Site, tenant


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def rendered(site, name):
    return (site.path / "rendered" / name).read_text()


@pytest.mark.parametrize("seed", range(30))
def test_max_flows_counts_what_is_really_rendered(seed):
    planned = placed_at_random(*small_site(seed), seed)
    ledger = Ledger(planned.substrate)
    for placed in planned.networks.values():
        ledger.book(placed.network, placed.placement)
    lines = Counter()
    for path, text in render(planned).items():
        if path.endswith(".flows"):
            lines[path.split("/")[1]] += sum(not line.startswith("#") for line in text.splitlines() if line)
    counted = zip(ledger.routers, (ledger.flow_capacity - ledger.flows_free).tolist(), strict=True)
    assert dict(lines) == {router.name: flows for router, flows in counted}


@pytest.mark.parametrize(
    ("encryption", "forward", "reverse"),
    [("none", 3333, 1), ("end-to-end", 3692, 1), ("point-to-point", 3749, 1)],
)
def test_each_direction_is_metered_at_its_reserved_rate_rounded_down(site, encryption, forward, reverse):
    network = tenant("3333kbps", encryption=encryption)
    network["links"][0]["reverse_bandwidth"] = "1kbps"
    site.place("one", ["a", "b", "c"], network)
    assert f"rate={forward},burst_size={forward // 4}\n" in rendered(site, "a/one.meters")
    assert f"rate={reverse},burst_size=26\n" in rendered(site, "c/one.meters")


@pytest.mark.parametrize(
    ("encryption", "link_mtu", "route_mtu"),
    [("none", 9000, 1500), ("none", 1400, 1400), ("end-to-end", 9000, 1500), ("end-to-end", 1500, 1400)],
)
def test_the_path_mtu_follows_the_narrowest_link(site, encryption, link_mtu, route_mtu):
    site.links[0]["mtu"], site.links[1]["mtu"] = 9000, link_mtu
    site.place("one", ["a", "b", "c"], tenant(encryption=encryption))
    assert yaml.safe_load(rendered(site, "a/one.gateway.yml"))["routes"] == [
        {"prefix": "10.2.0.0/24", "mtu": route_mtu}
    ]


@pytest.mark.parametrize(("cipher", "proposal"), [("aes-128", "aes128gcm16"), ("aes-256", "aes256gcm16")])
def test_the_tunnel_uses_the_cipher_that_was_asked_for(site, cipher, proposal):
    site.place("one", ["a", "b", "c"], tenant(encryption="end-to-end", cipher=cipher))
    assert f"esp_proposals = {proposal}-x25519" in rendered(site, "a/one.swanctl.conf")


def test_an_old_and_a_new_path_share_no_match_on_a_link_that_both_cross(site):
    def matches():
        return set(re.findall(r"in_port=2,dl_vlan=\d+,dl_src=[0-9a-f:]+", rendered(site, "b/one.flows")))

    site.place("one", ["a2", "b", "c"])
    old = matches()
    site.edit("one", path=["a2", "a", "b", "c"])
    site.plan()
    assert len(old) == len(matches()) == 1
    assert old != matches()


def test_a_gateway_keeps_its_mac_when_it_moves(site):
    site.place("one", ["a", "b", "c"])
    before = yaml.safe_load(rendered(site, "a/one.gateway.yml"))["lans"][0]["mac"]
    site.edit("one", routers={"west": "a2"})
    site.plan()
    assert yaml.safe_load(rendered(site, "a2/one.gateway.yml"))["lans"][0]["mac"] == before


@pytest.mark.parametrize("location", ["São Paulo", "NO", 'say "hi" # \\n', "東京 🗼"])
def test_a_location_stays_text(site, location):
    site.routers["b"]["location"] = location
    site.place("one", ["a", "b", "c"])
    assert yaml.safe_load(rendered(site, "b/_router.yml"))["customer_lan"] == location
