import pytest

from plugins.plugin_utils.errors import CloisterError
from tests.support import snapshot
from tests.unit.planning.ring import tenant


def test_a_longer_path_is_kept_and_its_ports_are_filled_in(site):
    site.place("one", ["a", "b", "c"])
    site.edit("one", path=["a", "a2", "b", "c"])
    assert site.plan()["moved"] == ["one"]
    assert site.placement("one")["links"][0]["path"] == ["a:eth3", "a2:eth2", "b:eth2", "c"]
    assert not site.plan()["changed"]


def test_moving_a_router_reroutes_its_links(site):
    site.place("one", ["a", "d", "c"])
    site.edit("one", routers={"west": "a2"})
    assert "interrupts one" in "\n".join(site.plan()["summary"])
    assert site.route("one") == ["a2", "b", "c"]


def test_a_partly_written_placement_is_completed(site):
    site.networks["one"] = tenant()
    site.store("one", {"version": 1, "network": "one", "routers": {"west": "a2"}})
    site.plan()
    assert site.route("one") == ["a2", "b", "c"]


def test_two_networks_may_swap_places_in_one_edit(site):
    site.place("one", ["a", "b", "c"], tenant("1Gbps"))
    site.place("two", ["a", "d", "c"], tenant("1Gbps"))
    site.edit("one", path=["a", "d", "c"])
    site.edit("two", path=["a", "b", "c"])
    site.plan()
    assert (site.route("one")[1], site.route("two")[1]) == ("d", "b")


@pytest.mark.parametrize(
    ("edit", "line", "words"),
    [
        ({"routers": {"west": "b"}}, 5, "west must be in a, and b is in b (rule: location, C9)"),
        ({"routers": {"west": "c"}}, 5, "(rule: separate hosts, C2)"),
        ({"routers": {"west": "zz"}}, 5, "the substrate has no router zz"),
        ({"routers": {"north": "b"}}, 6, "one has no router north"),
        ({"path": ["a", "c"]}, 10, "no link joins a and c"),
        ({"path": ["a:eth2", "b", "c"]}, 10, "a:eth2 does not lead to b (rule: path, C6); write a:eth1"),
        ({"path": ["a2", "b", "c"]}, 10, "needs an unbroken path from a to c"),
        ({"path": ["a", "b", "a2", "a", "b", "c"]}, 10, "visits a router twice"),
        ({"path": ["a", "d", "c"]}, 10, "needs 600Mbps from a:eth2 to d:eth2, where 400Mbps is free (rule: bandwidth"),
    ],
)
def test_an_infeasible_edit_is_refused_with_its_rule_and_left_as_typed(site, edit, line, words):
    site.place("one", ["a", "b", "c"], tenant("600Mbps"))
    site.place("other", ["a", "d", "c"], tenant("600Mbps"))
    site.edit("one", **edit)
    before = snapshot(site.path)
    with pytest.raises(CloisterError) as refusal:
        site.plan(on_refusal="skip")
    assert any(m.line == line and words in m.text for m in refusal.value.mistakes), refusal.value
    assert {mistake.file for mistake in refusal.value.mistakes} == {"placements/one.yml"}
    assert snapshot(site.path) == before


def test_a_port_is_needed_only_between_routers_with_parallel_links(site):
    site.links.append({"ends": ["a:eth4", "b:eth4"], "bandwidth": "1Gbps"})
    with pytest.raises(CloisterError, match="several links join a and b; write a:eth1 or a:eth4"):
        site.place("one", ["a", "b", "c"])
    site.edit("one", path=["a:eth4", "b", "c"])
    site.plan()
    assert site.placement("one")["links"][0]["path"] == ["a:eth4", "b:eth2", "c"]


def test_an_edit_onto_a_draining_router_is_refused_though_an_old_choice_there_is_repaired(site):
    site.place("one", ["a", "d", "c"])
    site.place("two", ["a2", "b", "c"])
    site.routers["a2"]["status"] = "draining"
    site.edit("one", routers={"west": "a2"})
    with pytest.raises(CloisterError, match="a2, which is draining"):
        site.plan()
    site.edit("one", routers={"west": "a"})
    assert site.plan()["moved"] == ["two"]


def test_an_edit_whose_links_cannot_be_routed_is_refused(site):
    site.place("one", ["a", "b", "c"])
    site.links[4]["bandwidth"] = site.links[5]["bandwidth"] = "10Mbps"
    site.edit("one", routers={"west": "a2"})
    with pytest.raises(CloisterError, match=r"placements/one.yml:5: the rest of one does not fit around this edit"):
        site.plan()
