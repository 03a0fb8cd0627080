import shutil

import pytest

from plugins.plugin_utils.advisor import workspace
from plugins.plugin_utils.errors import CloisterError
from plugins.plugin_utils.planning import plan as planning
from tests import support
from tests.random_sites import small_site
from tests.support import snapshot
from tests.unit.advisor.support import diamond, plan_diamond, served


def by_name(items, key="name"):
    return {item[key]: item for item in items}


def rules(choice):
    return [reason["rule"] for reason in choice["reasons"]]


def test_the_description_has_loads_with_encryption_and_the_rendered_flows(client, site):
    described = client.api("site")
    routers = by_name(described["routers"])
    assert {name: router["used"] for name, router in routers.items()} == {
        "west": 1_375_000_000,
        "north": 2_000_000_000,
        "south": 0,
        "east": 1_375_000_000,
    }
    for name, router in routers.items():
        lines = [line for file in (site / "rendered" / name).glob("*.flows") for line in file.read_text().splitlines()]
        assert router["flows"] == sum("actions=" in line for line in lines)
    used = {tuple(link["ends"]): link["used"] for link in described["links"]}
    assert used["east:eth1", "north:eth2"] == [55_400_000, 110_800_000]
    preview = client.api("preview", client.edit())
    assert preview["network"]["reserved"] == preview["network"]["lower_bound"] == 387_800_000


def test_an_applied_edit_is_a_hand_edit_followed_by_plan(client, site, tmp_path):
    by_hand = shutil.copytree(site, tmp_path / "by-hand")
    file = by_hand / "placements" / "acme.yml"
    file.write_text(file.read_text().replace("core: north", "core: south"))
    changed = support.plan(by_hand)["files"]

    applied = client.api("apply", client.edit(routers={"core": "south"}))

    assert snapshot(site) == snapshot(by_hand)
    assert [file["name"] for file in applied["files"]] == changed
    assert "-  core: north\n+  core: south" in applied["files"][0]["diff"]
    assert by_name(client.api("site")["networks"][0]["routers"])["core"]["host"] == "south"


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"routers": {"hq": "south"}}, "location, C9"),
        ({"routers": {"core": "west"}}, "separate hosts, C2"),
        ({"links": [{"ends": ["hq", "core"], "path": ["west", "south", "north"]}]}, "bandwidth, C3"),
        ({"links": [{"ends": ["hq", "core"], "path": ["west", "east", "north"]}]}, "path, C6"),
    ],
)
def test_an_infeasible_edit_names_its_rule_and_changes_nothing(client, site, changes, rule):
    before = snapshot(site)
    assert any(rule in problem for problem in client.api("preview", client.edit(**changes))["problems"])
    assert any(rule in mistake["text"] for mistake in client.api("apply", client.edit(**changes), 422)["mistakes"])
    assert snapshot(site) == before


def test_an_edit_that_fails_verification_is_not_written(client, site, monkeypatch):
    def refuse(_site):
        raise CloisterError("a promise is broken")

    before = snapshot(site)
    monkeypatch.setattr(planning, "proved_rendering", refuse)
    assert client.api("apply", client.edit(routers={"core": "south"}), 422)["error"] == "a promise is broken"
    assert snapshot(site) == before


def test_hosts_come_with_their_reasons_or_their_cost(client):
    core = by_name(client.api("choices", client.edit(router="core"))["choices"], "host")
    assert {host: rules(choice) for host, choice in core.items()} == {
        "north": [],
        "south": [],
        "west": ["separate hosts, C2"],
        "east": ["separate hosts, C2"],
    }
    assert core["south"]["reserved"] == 387_800_000
    hq = by_name(client.api("choices", client.edit(router="hq"))["choices"], "host")
    assert rules(hq["south"]) == ["location, C9", "crypto, C4"]


def test_a_host_that_no_path_reaches_is_not_offered(tmp_path):
    substrate, networks = diamond()
    substrate["links"][2]["bandwidth"] = substrate["links"][3]["bandwidth"] = "10Mbps"
    with served(plan_diamond(tmp_path, substrate, networks)) as client:
        south = by_name(client.api("choices", client.edit(router="core"))["choices"], "host")["south"]
    assert rules(south) == ["routing"]


def test_a_rule_that_another_edit_breaks_is_not_held_against_a_host(client):
    choices = client.api("choices", client.edit(routers={"hq": "north"}, router="core"))["choices"]
    assert [choice["host"] for choice in choices if not choice["reasons"]] == ["south", "west"]


def test_paths_keep_parallel_links_apart_and_say_why_one_is_closed(tmp_path):
    substrate, networks = diamond()
    substrate["links"].append({"ends": ["west:eth3", "north:eth4"], "bandwidth": "1Gbps"})
    with served(plan_diamond(tmp_path, substrate, networks)) as client:
        choices = client.api("choices", client.edit(link=["hq", "core"]))["choices"]
    assert {" ".join(choice["path"]): set(rules(choice)) for choice in choices} == {
        "west:eth1 north": set(),
        "west:eth3 north": set(),
        "west:eth2 south:eth2 east:eth1 north": set(),
        "west:eth2 south:eth3 north": {"bandwidth, C3"},
    }


@pytest.mark.parametrize("seed", range(3))
def test_what_is_offered_and_previewed_is_what_is_applied(tmp_path, seed):
    site = support.write_site(tmp_path, *small_site(seed))
    support.plan(site)
    with served(site) as client:
        network = client.api("site")["networks"][0]
        router = min(network["routers"], key=lambda router: bool(router["location"] or router["pinned"]))["name"]
        for choice in client.api("choices", client.edit(network["name"], router=router))["choices"]:
            edit = client.edit(network["name"], routers={router: choice["host"]})
            preview = client.api("preview", edit)
            assert bool(preview["problems"]) == bool(choice["reasons"])
            client.api("apply", edit, status=422 if choice["reasons"] else 200)
            if not choice["reasons"]:
                now = client.api("site")["networks"][0]
                assert all(now[key] == preview["network"][key] for key in ("links", "flows", "reserved"))


@pytest.mark.parametrize("file", ["intent/networks/acme.yml", "placements/acme.yml", "rendered/north/acme.flows"])
def test_files_that_changed_on_disk_are_not_overwritten(client, site, file):
    edit = client.edit(routers={"core": "south"})
    (site / file).write_text((site / file).read_text() + "# a colleague's note\n")
    before = snapshot(site)

    assert "changed on disk" in client.api("apply", edit, status=409)["error"]
    assert snapshot(site) == before
    assert client.api("apply", client.edit(routers={"core": "south"}))["files"]


def test_a_change_made_while_the_edit_is_planned_is_not_overwritten(client, site, monkeypatch):
    file, make_plan = site / "placements" / "acme.yml", workspace.make_plan
    meanwhile = file.read_text() + "# meanwhile\n"

    def interrupted(*arguments, **options):
        file.write_text(meanwhile)
        return make_plan(*arguments, **options)

    monkeypatch.setattr(workspace, "make_plan", interrupted)
    client.api("apply", client.edit(routers={"core": "south"}), status=409)
    assert file.read_text() == meanwhile


def test_a_second_page_cannot_undo_the_first_ones_edit(client):
    first, second = client.edit(routers={"core": "south"}), client.edit(routers={"core": "north"})
    client.api("apply", first)
    client.api("apply", second, status=409)
    client.api("site")
    client.api("apply", second, status=409)


def test_an_editors_swap_file_is_no_change(client, site):
    edit = client.edit(routers={"core": "south"})
    (site / "placements" / ".acme.yml.swp").write_text("open")
    assert client.api("apply", edit)["files"]


def test_intent_that_is_not_planned_is_explained_until_it_is(client, site):
    substrate, networks = diamond()
    substrate["routers"]["north"]["status"] = "draining"
    del networks["acme"]["routers"]["core"]["host"]
    support.write_site(site, substrate, networks)
    assert "run cloister.vne.plan" in client.api("site", status=422)["error"]
    support.plan(site)
    assert by_name(client.api("site")["routers"])["north"]["status"] == "draining"


def test_a_network_that_plan_left_out_does_not_block_an_edit(tmp_path):
    substrate, networks = diamond()
    plan_diamond(tmp_path, substrate, networks)
    networks["huge"] = {"routers": {"one": {"throughput": "1Tbps"}}}
    support.plan(support.write_site(tmp_path, substrate, networks), on_refusal="skip")
    with served(tmp_path) as client:
        assert client.api("apply", client.edit(routers={"core": "south"}))["files"]
    assert "huge" in (tmp_path / "placements" / "_left_out.txt").read_text()
