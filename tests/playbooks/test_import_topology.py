from tests.support import plan, playbook, snapshot

MAP = (
    'graph [ node [ id 0 label "Ås" ] node [ id 1 label "NO" ] edge [ source 0 target 1 ] edge [ source 0 target 1 ] ]'
)
TENANT = """\
version: 1
encryption: end-to-end
routers:
  one: {throughput: 100M, location: Ås, subnets: [{prefix: 10.1.0.0/24}]}
  two: {throughput: 100M, location: NO, subnets: [{prefix: 10.2.0.0/24}]}
links: [{ends: [one, two], bandwidth: 100M}]
"""


def test_from_a_map_to_a_planned_site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "map.gml").write_text(MAP, encoding="utf-8")
    site = tmp_path / "site"

    def run(*flags, **variables):
        return playbook("import_topology", "site/inventory.yml", *flags, vne_topology="map.gml", **variables)

    checked = run("--check", "--diff")
    assert checked.changed == 1
    assert "+  - {ends: ['as:eth2', 'no:eth2'], bandwidth: 10Gbps}" in checked.output
    assert not site.exists()

    real = run()
    assert real.changed == 1
    assert "Assumed: The default rate of 10Gbps is used on 2 links with no speed." in real.output
    assert run().changed == 0

    before = snapshot(site)
    assert "vne_overwrite=true" in run(vne_default_rate="1G", succeeds=False).output
    assert snapshot(site) == before
    assert run(vne_default_rate="1G", vne_overwrite=True).changed == 1
    assert "bandwidth: 1Gbps" in (site / "intent/substrate.yml").read_text(encoding="utf-8")

    (site / "intent/networks/acme.yml").write_text(TENANT, encoding="utf-8")
    plan(site)
    assert (site / "placements/acme.yml").exists()
