"""What tests and benchmarks of every part share: small sites, and running the playbooks as a user does."""

import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import yaml

from plugins.plugin_utils.planning.commands import plan_site

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "examples" / "abilene"


def link_collection(folder):
    """Make the checkout a collection under the folder, and return the environment in which Ansible finds it."""
    namespace = Path(folder) / "ansible_collections" / "cloister"
    namespace.mkdir(parents=True)
    (namespace / "vne").symlink_to(ROOT)
    return {
        "ANSIBLE_COLLECTIONS_PATH": str(folder),
        "ANSIBLE_NOCOLOR": "1",
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }


def write_site(site, substrate, networks):
    """Write intent from plain documents, with networks by name. Any other network's file is removed."""
    site = Path(site)
    folder = site / "intent" / "networks"
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.iterdir():
        old.unlink()
    (site / "inventory.yml").write_text(yaml.safe_dump({"all": {"hosts": dict.fromkeys(substrate["routers"])}}))
    (site / "intent" / "substrate.yml").write_text(yaml.safe_dump({"version": 1, **substrate}, sort_keys=False))
    for name, network in networks.items():
        (folder / f"{name}.yml").write_text(yaml.safe_dump({"version": 1, **network}, sort_keys=False))
    return site


def snapshot(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


@dataclass
class Run:
    code: int
    output: str

    @property
    def changed(self):
        counts = re.findall(r"\bok=\d+ +changed=(\d+)", self.output)
        assert counts, self.output
        return sum(map(int, counts))


def playbook_command(name, inventory, *flags, **variables):
    extra = ["-e", json.dumps(variables, default=str)] if variables else []
    return ["ansible-playbook", "-i", str(inventory), f"cloister.vne.{name}", *flags, *extra]


def playbook(name, inventory, *flags, succeeds=True, **variables):
    """Run a playbook, and check that it succeeds or fails as expected."""
    done = subprocess.run(
        playbook_command(name, inventory, *flags, **variables),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1200,
        check=False,
    )
    assert "Traceback" not in done.stdout, done.stdout
    assert (done.returncode == 0) == succeeds, done.stdout
    return Run(done.returncode, done.stdout)


def plan(site, *, check=False, **arguments):
    """What the `plan` module does and returns, without the cost of Ansible."""
    defaults = {"site": site, "solver": "auto", "solver_options": {}, "on_refusal": "fail", "allow_empty": False}
    return plan_site(defaults | arguments, render=True, check=check, diff=True, progress=lambda _text: None)
