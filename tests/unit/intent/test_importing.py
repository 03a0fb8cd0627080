"""What an import may and may not replace."""

import shutil

import pytest

from plugins.plugin_utils.errors import CloisterError
from plugins.plugin_utils.intent.loading import load_intent
from plugins.plugin_utils.intent.schema import SCHEMA_FOLDER
from plugins.plugin_utils.intent.topology import importing
from tests.support import snapshot
from tests.unit.intent.intent_samples import SUBSTRATE, write


@pytest.fixture
def run(tmp_path):
    write(tmp_path, "map.gml", 'graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] edge [ source 0 target 1 ] ]')

    def run(rate="1G", **options):
        changes = importing.plan_import(tmp_path / "map.gml", tmp_path / "site", rate, **options).changes
        importing.apply_import(tmp_path / "site", changes)
        return [change.path for change in changes]

    return run


def test_the_same_import_again_changes_nothing(run):
    assert run() == ["intent/substrate.yml", "inventory.yml"]
    assert run() == []


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("intent/substrate.yml", SUBSTRATE),
        ("intent/substrate.yaml", SUBSTRATE),
        ("inventory.yml", "all: {hosts: {other: }}"),
        ("inventory.yml", "all: {hosts: {}, vars: {ansible_user: ops}}"),
        ("inventory.yml", "[routers]\na\nb\n"),
    ],
)
def test_nothing_is_replaced_unasked(file, text, run, tmp_path):
    site = tmp_path / "site"
    write(site, file, text)
    with pytest.raises(CloisterError, match=f"would replace {file} .* vne_overwrite=true"):
        run()
    assert snapshot(site) == {file: text.encode()}
    assert file in run(overwrite=True)
    assert list(load_intent(site).substrate.routers) == ["a", "b"]


@pytest.mark.parametrize("text", ["", "---\n# hosts go here\n", "all:\n  hosts: {}\n"])
def test_an_empty_inventory_is_filled(text, run, tmp_path):
    write(tmp_path, "site/inventory.yml", text)
    assert "inventory.yml" in run()


@pytest.mark.parametrize("overwrite", [False, True])
def test_an_inventory_of_the_routers_is_kept(overwrite, run, tmp_path):
    write(tmp_path, "site/inventory.yml", "all: {children: {core: {hosts: {a: {ansible_host: 192.0.2.1}, b: }}}}")
    assert run(overwrite=overwrite) == ["intent/substrate.yml"]


def test_the_default_rate_is_checked(run):
    with pytest.raises(CloisterError, match="the default rate '10' has no unit"):
        run("10")


def test_the_schema_is_named_only_by_a_path_within_the_repository(run, tmp_path, monkeypatch):
    substrate = tmp_path / "site/intent/substrate.yml"
    monkeypatch.setattr(importing, "SCHEMA_FOLDER", shutil.copytree(SCHEMA_FOLDER, tmp_path / "vendor/schemas"))
    run()
    assert "yaml-language-server" not in substrate.read_text()
    (tmp_path / ".git").mkdir()
    run(overwrite=True)
    assert substrate.read_text().startswith(
        "# yaml-language-server: $schema=../../vendor/schemas/substrate.schema.json\n"
    )
