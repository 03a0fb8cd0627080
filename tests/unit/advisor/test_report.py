import gzip
import hashlib
import html
import shutil

import pytest

from plugins.plugin_utils.advisor.report import write_report
from plugins.plugin_utils.errors import CloisterError
from tests.support import ROOT, playbook
from tests.unit.advisor.support import NO_HOSTS


def report(site, out, check=False):
    return write_report(site, out, check=check, progress=lambda _text: None)


def test_check_mode_and_changed_tell_the_truth(site, tmp_path):
    out = tmp_path / "new" / "report.html"
    assert report(site, out, check=True)["changed"]
    assert not out.parent.exists()
    assert [report(site, out, check)["changed"] for check in (False, True, False)] == [True, False, False]
    out.write_text("something else")
    assert report(site, out)["changed"]


def test_the_playbook_gives_the_same_bytes_for_a_copy_elsewhere(site, tmp_path):
    copy = shutil.copytree(site, tmp_path / "another name")
    assert playbook("report", NO_HOSTS, vne_site=copy).changed == 1
    assert not report(site, copy / "report.html")["changed"]


def test_a_folder_or_an_unplanned_site_is_explained(site, tmp_path):
    with pytest.raises(CloisterError, match="is a folder"):
        report(site, tmp_path)
    (site / "placements" / "acme.yml").unlink()
    with pytest.raises(CloisterError, match="acme has no placement"):
        report(site, tmp_path / "report.html")


def test_the_libraries_are_unmodified_and_a_report_carries_their_licences(site, tmp_path):
    vendor = ROOT / "plugins" / "plugin_utils" / "advisor" / "vendor"
    sums = dict(line.split()[::-1] for line in (vendor / "SHA256SUMS").read_text().splitlines())
    files = {str(file.relative_to(vendor))[:-3]: gzip.decompress(file.read_bytes()) for file in vendor.glob("*/*")}
    assert {name: hashlib.sha256(data).hexdigest() for name, data in files.items()} == sums
    report(site, tmp_path / "report.html")
    page = html.unescape((tmp_path / "report.html").read_text())
    for folder in {name.partition("/")[0] for name in files}:
        assert files[f"{folder}/LICENSE"].decode() in page
