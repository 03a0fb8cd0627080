import pytest

from plugins.plugin_utils.deployment.decisions import hold_networks, orders_for, set_course
from plugins.plugin_utils.deployment.rendered import GatewayOutline, RouterOutline
from plugins.plugin_utils.deployment.reports import Report

DIFFERS = {"live": [], "wanted": ["a flow"]}


def router(lan, *, transit=(), neighbours=(), down=False, **gateways):
    return RouterOutline(down, lan, list(neighbours), sorted({*transit, *gateways}), gateways)


def gateway(vlan, name="hq", peers=()):
    return GatewayOutline(name, list(peers), [str(vlan)], encrypts=bool(peers))


def surveyed(*changing, **facts):
    return Report(done="survey", differences=dict.fromkeys(changing, DIFFERS), **facts)


def decide(outline, reports, rotating=()):
    course = set_course(outline, reports, rotating)
    hold_networks(course, outline, reports, "survey")
    return course, orders_for("prepare", course, outline, reports, rotating)


def test_only_routers_that_differ_get_orders():
    outline = {"a": router("west", transit=["x", "y"]), "b": router("east", transit=["y"])}
    course, orders = decide(outline, {"a": surveyed("x"), "b": surveyed()})
    assert course.acting == ["x"]
    assert {name: order["acting"] for name, order in orders.items()} == {"a": ["_router", "x"]}


def test_one_router_that_is_unfit_stops_all():
    outline = {"a": router("west", transit=["x"]), "b": router("east")}
    course, orders = decide(outline, {"a": surveyed("x"), "b": surveyed(problems=["port eth1 does not exist"])})
    assert (course.refusals, orders) == (["b: port eth1 does not exist"], {})


def test_a_network_is_held_for_a_router_that_it_needs_and_not_for_one_that_it_leaves():
    outline = {"a": router("west", transit=["needs", "leaves"]), "b": router("east", transit=["needs"])}
    course, orders = decide(outline, {"a": surveyed("needs", "leaves"), "b": Report(error="unreachable")})
    assert course.held == {"needs": "it needs b"}
    assert orders["a"]["acting"] == ["_router", "leaves"]


def test_a_hold_spreads_to_each_network_that_waits_for_something_of_a_held_one():
    outline = {"a": router("west", transit=["x", "y", "w"], z=gateway(7)), "b": router("east", transit=["x"])}
    a = surveyed("x", "y", "z", "w", contests=[["y", "x", "meter", 1000]], vlans={"7": ["y/clear"]})
    course, _orders = decide(outline, {"a": a, "b": Report()})
    assert course.held == {
        "x": "it needs b",
        "y": "meter 1000 on a still belongs to x, which is held",
        "z": "VLAN 7 in west still belongs to y, which is held",
    }
    assert course.acting == ["w"]


@pytest.mark.parametrize(
    ("remembered", "peers", "is_held"),
    [
        ({"7": ["old"]}, [], True),
        ({"7": ["old/clear"]}, ["shop"], True),
        ({"7": ["new/clear"]}, ["shop"], True),
        ({"7": ["new/clear"]}, [], False),
        ({"7": ["new"]}, [], False),
        ({"7": ["new"]}, ["shop"], False),
        ({"8": ["old"]}, [], False),
    ],
)
def test_a_vlan_that_an_absent_router_may_serve_to_another_or_in_the_clear_is_not_taken(remembered, peers, is_held):
    outline = {"gone": router("west", down=True), "a": router("west", new=gateway(7, peers=peers)), "t": router("x")}
    reports = {"gone": Report(), "a": surveyed("new"), "t": surveyed(vlan_ledger={"gone": remembered})}
    course, orders = decide(outline, reports)
    assert ("new" in course.held) == is_held
    assert orders["a"]["vlans"] == ({} if is_held else {"7": "new"})
    assert orders["a"]["vlan_ledger"] == {"gone": remembered}


def test_witnesses_learn_of_a_vlan_before_it_is_served_and_forget_it_after():
    outline = {"a": router("west", new=gateway(7)), "mate": router("west"), "t": router("x", neighbours=["a"])}
    reports = {"a": surveyed("new", vlans={"6": ["old"]}), "mate": surveyed(), "t": surveyed()}
    course, orders = decide(outline, reports)
    for witness in ("mate", "t"):
        assert orders[witness]["vlan_ledger"] == {"a": {"6": ["old"], "7": ["new/clear"]}}
        assert orders[witness]["acting"] == []

    reports = {name: Report(done="handover") for name in outline} | {
        "a": Report("handover", vlans={"7": ["new/clear"]})
    }
    assert orders_for("finish", course, outline, reports, ())["t"]["vlan_ledger"] == {"a": {"7": ["new/clear"]}}


def test_a_vlan_is_not_taken_from_a_router_that_failed_to_give_it_up():
    outline = {"a": router("west", new=gateway(7)), "b": router("west")}
    reports = {"a": surveyed("new"), "b": surveyed("old", vlans={"7": ["old"]})}
    course, orders = decide(outline, reports)
    assert (course.held, orders["b"]["vlans"]) == ({}, {"7": "new"})

    reports["a"].done, reports["b"].error = "prepare", "unreachable"
    hold_networks(course, outline, reports, "prepare")
    assert list(course.held) == ["new"]
    assert orders_for("switch", course, outline, reports, ()) == {}


def test_a_rotation_trusts_both_keys_then_prefers_the_new_and_then_drops_the_old():
    outline = {"a": router("west", x=gateway(1, "hq", ["shop"])), "b": router("east", x=gateway(1, "shop", ["hq"]))}
    reports = {
        "a": surveyed(keys={"x": ["A"]}, trust={"x": {"shop": ["B"]}}),
        "b": surveyed(keys={"x": ["B"]}, trust={"x": {"hq": ["A"]}}),
    }
    assert decide(outline, reports)[0].acting == []
    course, orders = decide(outline, reports, ["x"])
    assert orders["b"]["rotating"] == ["x"]

    def trusted(step, done, keys):
        reports["a"].done = reports["b"].done = done
        reports["b"].keys = {"x": keys}
        return orders_for(step, course, outline, reports, ["x"])["a"]["trust"]["x"]["shop"]

    assert trusted("switch", "prepare", ["B", "B2"]) == ["B", "B2"]
    assert trusted("handover", "switch", ["B", "B2"]) == ["B2", "B"]
    assert trusted("finish", "handover", ["B2"]) == ["B2"]
