import pytest

from plugins.plugin_utils.errors import CloisterError
from plugins.plugin_utils.planning.current import require_deployable
from tests.unit.planning.ring import tenant


def change_rendered(site):
    flows = site.path / "rendered/b/one.flows"
    flows.write_text(flows.read_text().replace("output:2", "output:3"))


FAULTS = {
    "rendered/b/one.flows differs": change_rendered,
    "rendered/b/one.flows is missing": lambda site: (site.path / "rendered/b/one.flows").unlink(),
    "rendered/d/extra.flows is not wanted": lambda site: (site.path / "rendered/d/extra.flows").write_text(""),
    "rendered/a/one.meters differs": lambda site: site.networks.update(one=tenant("200Mbps")),
    "two has no placement": lambda site: site.networks.update(two=tenant()),
    "placements/spare.yml has no network": lambda site: site.networks.pop("spare"),
    "crosses b, which is draining": lambda site: site.routers["b"].update(status="draining"),
    "placements/one.yml does not place all": lambda site: site.edit("one", routers={"west": "a2"}),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_site_that_is_out_of_step_is_not_deployable_until_it_is_planned(site, words):
    site.place("one", ["a", "b", "c"])
    site.place("spare", ["a", "d", "c"])
    require_deployable(site.path)
    FAULTS[words](site)
    with pytest.raises(CloisterError, match=f"(?s)out of step.*{words}"):
        require_deployable(site.write())
    site.plan()
    require_deployable(site.path)


def test_a_skipped_network_does_not_block_deploy_until_it_changes(site):
    site.networks = {"fits": tenant(), "huge": tenant("2Gbps")}
    site.plan(on_refusal="skip")
    assert list(require_deployable(site.path)[0].networks) == ["fits"]
    site.networks["huge"] = tenant("1Mbps")
    with pytest.raises(CloisterError, match="huge has no placement"):
        require_deployable(site.write())
    site.plan()
    assert sorted(file.name for file in (site.path / "placements").iterdir()) == ["fits.yml", "huge.yml"]
