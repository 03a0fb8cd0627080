import shutil
import subprocess

import yaml

from tests.support import EXAMPLE, plan, playbook, snapshot
from tests.unit.planning.ring import Site, tenant


def test_the_example_is_current_and_is_what_its_intent_gives(tmp_path):
    assert plan(EXAMPLE, check=True)["files"] == [], "run `make examples`"
    shutil.copytree(EXAMPLE / "intent", tmp_path / "intent")
    plan(tmp_path)
    for folder in ("placements", "rendered"):
        assert snapshot(tmp_path / folder) == snapshot(EXAMPLE / folder)


def test_check_mode_reports_the_change_that_the_real_run_then_makes(tmp_path):
    site = Site(tmp_path)
    site.networks["one"] = tenant()
    inventory = site.write() / "inventory.yml"
    before = snapshot(tmp_path)

    dry_run = playbook("plan", inventory, "--check", "--diff")
    assert dry_run.changed == 1
    assert "+++ after: placements/one.yml" in dry_run.output
    assert "+meter=" in dry_run.output
    assert snapshot(tmp_path) == before

    real = playbook("plan", inventory)
    assert real.changed == 1
    assert "placed one: east on c" in real.output
    assert playbook("plan", inventory, "--check").changed == 0
    assert playbook("plan", inventory).changed == 0


def test_a_refusal_fails_the_playbook_unless_it_is_skipped(tmp_path):
    site = Site(tmp_path)
    site.networks = {"fits": tenant(), "huge": tenant("2Gbps")}
    inventory = site.write() / "inventory.yml"
    assert "huge does not fit" in playbook("plan", inventory, succeeds=False).output
    assert not (tmp_path / "placements").exists()
    assert "refused huge" in playbook("plan", inventory, vne_on_refusal="skip", vne_solver="ilp").output


def test_the_stages_work_one_by_one_from_a_users_playbook(tmp_path):
    site = Site(tmp_path / "site")
    site.networks["one"] = tenant(encryption="end-to-end")
    site.write()
    tasks = []
    for module in ("embed", "render"):
        for check, changes in ((True, True), (False, True), (True, False), (False, False)):
            call = {f"cloister.vne.{module}": {"site": "site"}, "check_mode": check, "register": "result"}
            tasks += [call, {"assert": {"that": f"result.changed == {changes}"}}]
    (tmp_path / "own.yml").write_text(yaml.safe_dump([{"hosts": "localhost", "gather_facts": False, "tasks": tasks}]))
    run = subprocess.run(
        ["ansible-playbook", "own.yml"],
        cwd=tmp_path,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert not plan(site.path)["changed"]
