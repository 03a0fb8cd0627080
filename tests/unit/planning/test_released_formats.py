"""A site stored with format version 1 opens whole. tests/released is never planned again or edited."""

import shutil

from tests.support import ROOT, plan


def test_a_version_1_site_keeps_its_placements_and_the_marks_on_its_live_flows(tmp_path):
    site = shutil.copytree(ROOT / "tests/released/site-v1", tmp_path / "site")
    result = plan(site)
    assert (result["placed"], result["moved"], result["removed"]) == ([], [], [])
    assert not [path for path in result["files"] if path.startswith("placements/")]
    flows = (site / "rendered/chi1/acme.flows").read_text()
    for mark in ("cookie=0xc1053c98974b8870", "dl_src=66:a2:01:2b:46:c1", "metadata=0xee35c082e0abea0e"):
        assert mark in flows
