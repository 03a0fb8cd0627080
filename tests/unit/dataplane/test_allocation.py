import pytest

from plugins.plugin_utils.dataplane import allocation
from plugins.plugin_utils.dataplane.identifiers import port_numbers
from plugins.plugin_utils.errors import CloisterError
from tests.support import snapshot
from tests.unit.planning.ring import Site, tenant


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.mark.parametrize(("kind", "size"), [("link tag", 2), ("meter id", 2), ("VLAN", 2), ("gateway port", 4)])
def test_running_out_of_numbers_is_a_clear_refusal(site, monkeypatch, kind, size):
    first = allocation._NUMBERS[kind].start
    monkeypatch.setitem(allocation._NUMBERS, kind, range(first, first + size))
    site.place("one", ["a", "b", "c"])
    site.place("two", ["a", "b", "c"])
    before = snapshot(site.path / "rendered")
    with pytest.raises(CloisterError, match=f"three does not fit: none of the {size} {kind}s is free on "):
        site.place("three", ["a", "b", "c"])
    assert snapshot(site.path / "rendered") == before


def test_a_tag_serves_again_on_other_links(site, monkeypatch):
    monkeypatch.setitem(allocation._NUMBERS, "link tag", range(7, 8))
    site.place("one", ["a", "b", "c"])
    site.place("two", ["a", "d", "c"])
    assert [site.placement(name)["links"][0]["tag"] for name in ("one", "two")] == [7, 7]


def test_numbers_that_two_merged_branches_both_took_are_told_apart(site):
    site.place("one", ["a", "b", "c"])
    site.place("two", ["a", "b", "c"])
    one, two = site.placement("one"), site.placement("two")
    site.store("two", two | {"links": one["links"], "gateways": one["gateways"]})
    site.plan()
    two = site.placement("two")
    assert site.placement("one") == one
    assert two["links"][0]["tag"] != one["links"][0]["tag"]
    assert two["links"][0]["meter"] != one["links"][0]["meter"]
    assert not set(two["gateways"]["west"]["ports"].values()) & set(one["gateways"]["west"]["ports"].values())


def test_a_picked_vlan_is_not_taken_from_its_customer(site):
    site.place("one", ["a", "b", "c"])
    picked = site.placement("one")["vlans"]["10.1.0.0/24"]
    site.networks["two"] = tenant()
    subnet = site.networks["two"]["routers"]["west"]["subnets"][0]
    subnet["vlan"] = picked
    with pytest.raises(CloisterError, match=f"two wants VLAN {picked} in a, which one was given for 10.1.0.0/24"):
        site.plan()
    subnet["vlan"] = picked + 1
    assert site.plan()["placed"] == ["two"]


def test_a_new_port_leaves_the_others_their_numbers():
    before = port_numbers(["eth1", "ens3", "1:20"])
    after = port_numbers(["acc1", "eth01", "eth1", "ens3", "1:20"])
    assert before["eth1"] == 1
    assert before.items() <= after.items()
    assert len(set(after.values())) == 5


def test_ports_whose_hashes_meet_get_different_numbers():
    names = [f"port{n}" for n in range(1000)]
    assert len({port_numbers([name])[name] for name in names}) < len(names)
    assert len(set(port_numbers(names).values())) == len(names)


def test_a_relay_that_moves_gets_a_new_tunnel_address_and_the_edges_keep_theirs(site):
    network = site.networks["one"] = tenant(encryption="point-to-point")
    network["routers"]["relay"] = {"throughput": "1Gbps", "host": "b"}
    network["links"] = [{"ends": [edge, "relay"], "bandwidth": "1Mbps"} for edge in ("west", "east")]
    site.plan()
    before = site.placement("one")["gateways"]
    network["routers"]["relay"]["host"] = "d"
    assert "interrupts" not in "\n".join(site.plan()["summary"])
    after = site.placement("one")["gateways"]
    assert [name for name in before if before[name]["tunnel_address"] != after[name]["tunnel_address"]] == ["relay"]
