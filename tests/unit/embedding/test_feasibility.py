"""Each rule is broken by one change to a case that passes."""

import pytest

from plugins.plugin_utils.embedding.feasibility import violations
from plugins.plugin_utils.model.flow_counts import BASE_FLOWS, TRANSIT_FLOWS, hosting_flows
from plugins.plugin_utils.model.placement import Placement, Port
from tests.unit.embedding.sketches import holdings, network, occupy, placement, substrate

LINE = "a-b b-c"
ACROSS = placement(x_y="a b c")
PLAIN = network("x-y")
EDGE = {"vlan": None}
HOSTING = BASE_FLOWS + hosting_flows(PLAIN, PLAIN.routers["x"])


def rules(ledger, wanted, found=ACROSS, **options):
    return [violation.rule for violation in violations(ledger, wanted, found, **options)]


@pytest.mark.parametrize(
    ("rule", "wanted", "enough", "lacking"),
    [
        ("throughput, C1", network("x-y", x={"rate": 4}), {"a": {"rate": 4}}, {"a": {"rate": 3.999}}),
        (
            "throughput, C1",
            network("x-y", keys={"encryption": "end-to-end"}, x=EDGE),
            {"a": {"rate": 1.375}},
            {"a": {"rate": 1.374}},
        ),
        ("bandwidth, C3", network("x-y", x_y={"rate": 4, "back": 1}), {"b_c": {"rate": 4}}, {"b_c": {"rate": 3.999}}),
        ("bandwidth, C3", network("x-y", x_y={"rate": 1, "back": 4}), {"b_c": {"rate": 4}}, {"b_c": {"rate": 3.999}}),
        (
            "bandwidth, C3",
            network("x-y", keys={"encryption": "point-to-point"}, x_y={"rate": 1, "back": 0.5}),
            {"a_b": {"rate": 1.125}},
            {"a_b": {"rate": 1.124}},
        ),
        (
            "crypto, C4",
            network("x-y", keys={"encryption": "end-to-end"}, x=EDGE),
            {"c": {"crypto": False}},
            {"a": {"crypto": False}},
        ),
        (
            "crypto, C4",
            network("x-y", keys={"encryption": "point-to-point"}),
            {"b": {"crypto": False}},
            {"c": {"crypto": False}},
        ),
        ("location, C9", network("x-y", x={"location": "n"}), {"a": {"location": "n"}}, {"a": {"location": "s"}}),
        ("location, C9", network("x-y", x={"location": "n"}), {"a": {"location": "n"}}, {}),
        ("access port", network("x-y", x=EDGE), {"c": {"access": None}}, {"a": {"access": None}}),
        ("in service", PLAIN, {}, {"a": {"status": "draining"}}),
        ("in service", PLAIN, {}, {"b": {"status": "down"}}),
        ("in service", PLAIN, {}, {"b_c": {"status": "draining"}}),
        (
            "max_latency",
            network("x-y", x_y={"delay": 5}),
            {"a_b": {"delay": 2}, "b_c": {"delay": 3}},
            {"a_b": {"delay": 3}, "b_c": {"delay": 3}},
        ),
        ("max_flows", PLAIN, {"a": {"max_flows": HOSTING}}, {"a": {"max_flows": HOSTING - 1}}),
        (
            "max_flows",
            PLAIN,
            {"b": {"max_flows": BASE_FLOWS + TRANSIT_FLOWS}},
            {"b": {"max_flows": BASE_FLOWS + TRANSIT_FLOWS - 1}},
        ),
        (
            "unique VLAN",
            network("x-y", x={"vlan": 110}, y={"vlan": 110}),
            {"a": {"location": "n"}, "c": {"location": "s"}},
            {"a": {"location": "n"}, "c": {"location": "n"}},
        ),
    ],
)
def test_what_the_substrate_must_offer(rule, wanted, enough, lacking):
    assert rules(substrate(LINE, **enough), wanted) == []
    assert rules(substrate(LINE, **lacking), wanted) == [rule]


@pytest.mark.parametrize(
    ("rule", "broken"),
    [
        ("one host each, C5", placement(x_y="a b c", z="b")),
        ("one host each, C5", placement(x_y="a b c", y="nowhere")),
        ("path, C6", placement(x="a", y="c")),
        ("path, C6", placement(x_y="a c")),
        ("path, C6", placement(x_y="a b", y="c")),
        ("path, C6", placement(x_y="a b a b c")),
        ("path, C6", placement(x_y="a b c", y_x="c b a")),
        ("path, C6", Placement("acme", ACROSS.hosts, {("x", "y"): ()})),
        ("path, C6", Placement("acme", ACROSS.hosts, {("x", "y"): (Port("a", "b"), Port("a", "b"))})),
    ],
)
def test_a_placement_must_be_whole(rule, broken):
    assert rules(substrate(LINE), PLAIN) == []
    assert rules(substrate(LINE), PLAIN, broken) == [rule]


def test_a_partial_placement_is_judged_on_what_it_has():
    ledger = substrate(LINE, a={"status": "down"})
    assert rules(ledger, PLAIN, placement(x="b"), partial=True) == []
    assert rules(ledger, PLAIN, placement(x="a"), partial=True) == ["in service"]
    assert rules(ledger, PLAIN, placement(x="b")) == ["one host each, C5", "path, C6"]


def test_routers_of_one_network_need_separate_hosts():
    assert rules(substrate(LINE), PLAIN, placement(x="a", y="b"), partial=True) == []
    assert rules(substrate(LINE), PLAIN, placement(x="a", y="a"), partial=True) == ["separate hosts, C2"]


def test_a_pin_holds():
    assert rules(substrate(LINE), network("x-y", x="a")) == []
    assert rules(substrate(LINE), network("x-y", x="b")) == ["pinned host"]


def test_loads_add_up_exactly_with_those_booked():
    ledger, third = substrate(LINE), network("x-y", x_y={"rate": 3.333})
    for name in ("one", "two"):
        occupy(ledger, name, "a b", 3.333)
    assert rules(ledger, third) == []
    assert set(rules(occupy(ledger, "three", "b a", 0.002), third)) == {"bandwidth, C3"}


def test_links_of_one_network_add_up():
    both = placement(x_y="a b", x_z="a b c")
    assert rules(substrate(LINE, a_b={"rate": 2}), network("x-y x-z"), both) == []
    assert set(rules(substrate(LINE, a_b={"rate": 1.5}), network("x-y x-z"), both)) == {"bandwidth, C3"}


def test_a_vlan_is_held_until_its_network_is_released():
    ledger, wanted = substrate(LINE, a={"location": "n"}, b={"location": "n"}), network("x-y", x={"vlan": 110})
    empty = holdings(ledger)
    ledger.book(network("", "globex", p={"vlan": 110}), placement("globex", p="b"))
    assert rules(ledger, wanted) == ["unique VLAN"]
    ledger.release("globex")
    assert rules(ledger, wanted) == []
    assert holdings(ledger) == empty


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({"isolated_from": ("globex",)}, {}),
        ({}, {"isolated_from": ("acme",)}),
        ({"isolated_from": ("tag:bank",)}, {"tags": ("bank",)}),
        ({"tags": ("bank",)}, {"isolated_from": ("tag:bank",)}),
    ],
)
@pytest.mark.parametrize(
    ("policy", "rival", "broken"),
    [
        ("strict", "d e", set()),
        ("strict", "d b e", {"isolation, C7"}),
        ("shared-transit", "d b e", set()),
        ("shared-transit", "d a", {"isolation, C7"}),
        ("shared-transit", "d a b e", {"isolation, C8"}),
    ],
)
def test_isolation_binds_both_sides(ours, theirs, policy, rival, broken):
    def around(**keys):
        return occupy(substrate("a-b b-c d-b b-e d-e d-a", {"isolation": policy}), "globex", rival, **keys)

    assert rules(around(), PLAIN) == []
    assert set(rules(around(**theirs), network("x-y", keys=ours))) == broken
