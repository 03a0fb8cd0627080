"""Each file in tests/golden/errors is a site followed by all that is said of it. UPDATE_GOLDEN=1 rewrites the latter.

A site that gives no substrate gets the one below. Each line of a file follows its number and a bar.
"""

import os
import re

import pytest

from plugins.plugin_utils.errors import MistakesFound
from plugins.plugin_utils.intent.validation import load_site
from tests.support import ROOT, snapshot

CASES = sorted((ROOT / "tests" / "golden" / "errors").glob("*.txt"))
SAID = "=> says\n"
SUBSTRATE = """\
version: 1
routers:
  fra1: {throughput: 10Gbps, location: frankfurt, crypto: true, access: eth9}
  fra2: {throughput: 10Gbps, location: frankfurt, access: eth9}
  ams1: {throughput: 10Gbps, location: amsterdam, crypto: true, access: eth9}
links:
  - {ends: ["fra1:eth1", "ams1:eth1"], bandwidth: 10Gbps}
  - {ends: ["fra1:eth2", "fra2:eth1"], bandwidth: 10Gbps}
"""


def write_files(site, listing):
    files = {"intent/substrate.yml": SUBSTRATE}
    for name, body in re.findall(r"^=> (.+)\n((?: *\d+ \|.*\n)*)", listing, re.MULTILINE):
        numbers = re.findall(r"^ *(\d+) \|", body, re.MULTILINE)
        assert list(map(int, numbers)) == list(range(1, len(numbers) + 1))
        files[name] = re.sub(r"^ *\d+ \| ?", "", body, flags=re.MULTILINE)
    for name, text in files.items():
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        (site / name).write_text(text, encoding="utf-8")


def all_that_is_said(site):
    try:
        intent, _placements = load_site(site)
    except MistakesFound as error:
        return f"{error}\n"
    return "".join(f"note: {note}\n" for note in intent.notes)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_messages(case, tmp_path):
    listing, expected = case.read_text(encoding="utf-8").split(SAID)
    write_files(tmp_path, listing)
    before = snapshot(tmp_path)
    said = all_that_is_said(tmp_path)
    if os.environ.get("UPDATE_GOLDEN"):
        case.write_text(listing + SAID + said, encoding="utf-8")
    else:
        assert said == expected
    assert re.fullmatch(r"(?>note: .+\n|.+:[1-9]\d*: .+; .+\n)+", said), "a mistake has a line, a cause and a remedy"
    assert snapshot(tmp_path) == before


def test_there_are_cases():
    assert CASES
