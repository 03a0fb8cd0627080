import os
import shutil

import pytest

from plugins.plugin_utils.deployment.beginning import (
    Hosts,
    begin_deploy,
    begin_status,
    begin_teardown,
    networks_to_rotate,
)
from plugins.plugin_utils.errors import CloisterError
from tests import support

ROUTERS = ("a", "b")


@pytest.fixture
def site(tmp_path):
    host = {"throughput": "1Gbps", "crypto": True, "access": "eth9"}
    substrate = {
        "routers": {"a": host, "b": host, "c": host | {"status": "down"}},
        "links": [{"ends": ends, "bandwidth": "1Gbps"} for ends in (["a:eth1", "b:eth1"], ["b:eth2", "c:eth1"])],
    }
    routers = {f"r{n}": {"throughput": "1Mbps", "subnets": [{"prefix": f"10.{n}.0.0/24"}]} for n in (1, 2)}
    network = {"routers": routers, "links": [{"ends": ["r1", "r2"], "bandwidth": "1Mbps"}]}
    secret = network | {"encryption": "end-to-end"}
    support.plan(support.write_site(tmp_path / "site", substrate, {"open": network, "one": secret, "two.b": secret}))
    return tmp_path / "site"


def deploy(site, inventory=ROUTERS, play=ROUTERS, is_serial=False):
    return begin_deploy(site.parent, site, Hosts(inventory, play, play, is_serial), os.getpid(), False)


def test_routers_that_are_down_and_hosts_that_are_no_routers_are_left_alone(site):
    charter = deploy(site, ["web", "b", "a"], ["localhost", "web", "b", "a"]).charter
    assert (charter.routers, charter.down, charter.strangers) == (["b", "a"], ["c"], ["web"])


@pytest.mark.parametrize(
    ("hosts", "reason"),
    [
        ({"play": ["a"]}, "--limit, or the play's hosts, leave out b. A deploy needs every router at once"),
        ({"is_serial": True}, "the play has `serial`"),
        ({"inventory": ["b"], "play": ["b"]}, "the inventory lacks a;"),
    ],
)
def test_a_deploy_of_some_routers_is_refused(site, hosts, reason):
    with pytest.raises(CloisterError, match=reason):
        deploy(site, **hosts)


def test_rendered_files_that_are_out_of_step_stop_a_deploy_but_not_status_or_teardown(site):
    hosts = Hosts(ROUTERS, ["a"], ["a"], False)
    (site / "rendered/a/open.flows").write_text("")
    with pytest.raises(CloisterError, match=r"rendered/a/open\.flows differs"):
        deploy(site)
    assert begin_status(site.parent, site, hosts, 1).charter.routers == ["a"]

    (site / "rendered/a/_router.yml").write_text("<<<<<<< HEAD")
    with pytest.raises(CloisterError, match="rendered/a is not as `plan` writes it"):
        begin_status(site.parent, site, hosts, 1)
    shutil.rmtree(site)
    assert begin_teardown(site.parent, site, hosts, 1).charter.routers == ["a"]


def test_the_ways_to_ask_for_a_rotation(site):
    outline = deploy(site).outline
    for wish in (True, "true", "Yes", "one, two.b", ["two.b", "one"], "['one', 'two.b']"):
        assert networks_to_rotate(wish, outline) == ["one", "two.b"]
    for wish in (False, None, "false", "", []):
        assert networks_to_rotate(wish, outline) == []
    assert networks_to_rotate("one", outline) == ["one"]
    with pytest.raises(CloisterError, match=r"names open, but the networks with tunnels are: one, two\.b"):
        networks_to_rotate("open", outline)
