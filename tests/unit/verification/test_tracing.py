from itertools import permutations

import pytest

from plugins.plugin_utils.dataplane.rendering import render
from plugins.plugin_utils.errors import CloisterError
from plugins.plugin_utils.model.routes import next_hops
from plugins.plugin_utils.verification.trace_report import trace_result
from plugins.plugin_utils.verification.tracing import trace
from tests.random_sites import placed_at_random, small_site
from tests.unit.verification.sites import edited, three_tenants

SITE, FILES = three_tenants()


def traced(network, source, destination, files=FILES):
    return trace_result(trace(SITE, files, network, source, destination))


def test_each_hop_of_an_encrypted_packet():
    numbers = SITE.networks["secret"].allocation
    tag, meter = numbers.tags["a", "b"], numbers.meters["a", "b"]
    result = traced("secret", "10.1.0.5", "b")
    assert [line for line in result["summary"] if not line.startswith(" ")] == [
        "10.1.0.5 > 10.2.0.2",
        "1. west switch: in eth9 tag 20, out secret/a/lan, cleartext",
        "2. west gateway of a: in lan, encrypts for 169.254.64.2 with aes256gcm16-x25519, out wan, encrypted",
        f"3. west switch: in secret/a/wan, meter {meter}, out eth1 tag {tag}, encrypted",
        f"4. middle switch: in eth1 tag {tag}, out eth2 tag {tag}, encrypted",
        f"5. east switch: in eth1 tag {tag}, out secret/b/wan, encrypted",
        "6. east gateway of b: in wan, decrypts, out lan, cleartext",
        "7. east switch: in secret/b/lan, out eth9 tag 20, cleartext",
        "delivered to 10.2.0.2 at east:eth9 tag 20 (secret, customers of b)",
    ]
    for hop in result["hops"]:
        assert hop["rules"]
        for rule in hop["rules"]:
            assert FILES[rule["file"]].split("\n")[rule["line"] - 1].strip() == rule["text"]


@pytest.mark.parametrize("seed", range(6))
def test_packets_of_random_sites_take_the_planned_links(seed):
    site = placed_at_random(*small_site(seed), seed)
    files, pairs = render(site), 0
    for name, placed in site.networks.items():
        network, hops = placed.network, next_hops(placed.network)
        subnets = [(edge.name, subnet.prefix) for edge in network.edge_routers for subnet in edge.subnets[-2:]]
        for (router, source), (goal, destination) in permutations(subnets, 2):
            if source.version != destination.version:
                continue
            planned = []
            while router != goal:
                link = network.links_at[router][hops[router][goal]]
                path = placed.placement.paths[link.ends]
                planned += path if link.ends[0] == router else [site.substrate.far_end[port] for port in path[::-1]]
                router = hops[router][goal]
            found = trace(site, files, name, str(source[2]), str(destination[2]))
            on_links = [hop for hop in found.hops if (hop.router, hop.out_port) in site.substrate.link_at]
            assert found.delivered
            assert [(hop.router, hop.out_port) for hop in on_links] == planned
            assert all(hop.encrypted == network.is_encrypted for hop in on_links)
            pairs += 1
    assert pairs


@pytest.mark.parametrize(
    ("source", "destination", "ending"),
    [
        ("a", "192.0.2.1", "rendered/west/secret.gateway.yml has no route to 192.0.2.1"),
        ("192.0.2.1", "b", "by rendered/west/_router.flows:2: its source is not an address of this LAN"),
        ("a", "169.254.64.2", "customers may not send to that address"),
    ],
)
def test_why_a_packet_is_dropped(source, destination, ending):
    result = traced("secret", source, destination)
    assert not result["delivered"]
    assert result["summary"][-1].startswith("dropped")
    assert result["summary"][-1].endswith(ending)


def test_a_gateways_own_address():
    assert traced("plain", "a", "10.2.0.1")["summary"][-1].startswith("delivered to the gateway of b on east")


@pytest.mark.parametrize(
    ("file", "pattern", "replacement", "ending"),
    [
        ("middle/secret.flows", ".*output:2", "", "dropped at middle by rendered/middle/_router.flows:2"),
        ("middle/secret.flows", "output:2", "output:1", "the one that it came in by"),
        ("middle/secret.flows", "output:2", "output:9", "which belongs to no network"),
        ("west/secret.swanctl.conf", "remote_ts = 10.2", "remote_ts = 10.3", "cleartext may not leave the gateway"),
        ("east/secret.swanctl.conf", "remote_ts = 10.1", "remote_ts = 10.3", "no tunnel of rendered/east/secret.swan"),
        ("east/secret.flows", "4116->vlan_vid,output:9", "4106->vlan_vid,output:9", "LEAKED to plain"),
        ("east/secret.flows", r"(?<=nw_dst=169.254.64.2,actions=).*", "drop", "has no route to its destination"),
    ],
)
def test_a_broken_site(file, pattern, replacement, ending):
    result = traced("secret", "a", "b", edited(FILES, file, pattern, replacement))
    assert not result["delivered"]
    assert ending in result["summary"][-1]


def test_a_loop_ends():
    bounce = "actions=set_field:0->in_port,output:1"
    files = FILES | {f"rendered/{router}/extra.flows": f"in_port=1,{bounce}" for router in ("west", "middle")}
    assert traced("plain", "a", "b", files)["summary"][-1].startswith("loops")


def test_a_rule_that_is_not_modelled_is_told():
    result = traced("plain", "a", "b", FILES | {"rendered/middle/extra.flows": "actions=group:1"})
    assert result["summary"][1].startswith("note: the trace may be wrong, because of rendered/middle/extra.flows:1")


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (("plian", "a", "b"), "no network plian is placed; there are: hopping, plain, secret"),
        (("plain", "10.1.0.300", "b"), "neither an address nor a router of plain with subnets; those are: a, b"),
        (("plain", "a", "2001:db8::1"), "no IP version in common"),
    ],
)
def test_a_question_that_has_no_answer(question, message):
    with pytest.raises(CloisterError, match=message):
        traced(*question)
