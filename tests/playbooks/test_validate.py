from tests.support import playbook, snapshot
from tests.unit.intent.intent_samples import NETWORK, PLACEMENT, SUBSTRATE, write


def site_in(folder, files):
    for file, text in {
        "inventory.yml": "all: {hosts: {gru1: , osl1: }}",
        "intent/substrate.yml": SUBSTRATE,
        **files,
    }.items():
        write(folder, file, text)
    return folder / "inventory.yml"


def test_a_valid_site_passes_and_a_stray_file_is_mentioned(tmp_path):
    inventory = site_in(tmp_path, {"intent/networks/acme.yml": NETWORK, "intent/networks/acme.yml.bak": NETWORK})
    run = playbook("validate", inventory)
    assert run.changed == 0
    assert "The intent is valid: 2 routers, 1 link, 1 network." in run.output
    assert "[WARNING]: intent/networks/acme.yml.bak is not read" in run.output


def test_every_mistake_has_a_line_of_its_own_and_nothing_is_written(tmp_path):
    files = {
        "intent/substrate.yml": SUBSTRATE.replace("2.5Gbps", '"{{ 6 * 7 }}"'),
        "intent/networks/acme.yml": NETWORK.replace("encryption", "encyption"),
        "placements/acme.yml": PLACEMENT.replace("tag: 101", "tag: 0"),
    }
    inventory = site_in(tmp_path, files)
    before = snapshot(tmp_path)
    lines = playbook("validate", inventory, succeeds=False).output.splitlines()
    for start in (
        "intent/networks/acme.yml:3: unknown key 'encyption'; did you mean 'encryption'?",
        "intent/substrate.yml:10: links[0].bandwidth: '{{ 6 * 7 }}' is not a rate",
        "placements/acme.yml:9: links[0].tag: '0' is out of range",
    ):
        assert any(line.startswith(start) for line in lines), lines
    assert snapshot(tmp_path) == before


def test_removing_every_tenant_must_be_asked_for(tmp_path):
    inventory = site_in(tmp_path, {"placements/acme.yml": PLACEMENT})
    assert (
        "vne_allow_empty=true" in playbook("validate", inventory, "-e", "vne_allow_empty=false", succeeds=False).output
    )
    playbook("validate", inventory, "-e", "vne_allow_empty=true")
