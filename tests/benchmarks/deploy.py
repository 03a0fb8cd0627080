"""A deploy of 50 routers and 100 networks on the lab, against Ansible's `ping` module. Needs root."""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from plugins.plugin_utils.lab.pairs import pairs_of
from plugins.plugin_utils.lab.probing import probe
from tests.lab.harness import Lab
from tests.lab.sites import edge, link, router
from tests.support import link_collection

MOST_PINGS = 8
LEVELS = ("none", "end-to-end", "point-to-point")


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float
    result: object

    def __str__(self):
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU)"


def site_of(routers, networks, seed):
    """A ring with chords. Each network is two dual-stack edge routers and a core router; two in three are encrypted."""
    names = [f"r{number}" for number in range(routers)]
    links = [link(f"{name}:eth1", f"{names[(number + 1) % routers]}:eth2") for number, name in enumerate(names)]
    links += [link(f"{name}:eth3", f"{names[(number + 7) % routers]}:eth4") for number, name in enumerate(names)]
    choose, intents = random.Random(seed), {}
    for number in range(networks):
        west, east = choose.sample(names, 2)
        edges = {"west": edge(west, 1, vlan=100 + number), "east": edge(east, 2, vlan=100 + number)}
        intents[f"tenant{number}"] = {
            "encryption": LEVELS[number % len(LEVELS)],
            "routers": edges | {"core": {"throughput": "100Mbps"}},
            "links": [link("west", "core", bandwidth="10Mbps"), link("core", "east", bandwidth="10Mbps")],
        }
    return {"routers": {name: router(f"city-{name}") for name in names}, "links": links}, intents


def timed(action):
    """CPU time counts the commands that the action waits for, and not the routers' daemons."""
    before = os.times()
    result = action()
    after = os.times()
    return Timing(after.elapsed - before.elapsed, sum(after[:4]) - sum(before[:4]), result)


def ping(lab):
    command = ["ansible", "-i", lab.inventory, "all", "--become", "-m", "ansible.builtin.ping"]
    subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True)


def measure(lab, rounds):
    print(f"lab_up: {timed(lab.up)}, for {len(lab.layout.nodes)} nodes", flush=True)
    for file in (lab.site / "lab/host_vars").iterdir():  # the inventory as users get it
        file.unlink()
    print(f"first deploy: {timed(lab.deploy)}", flush=True)
    substrate, hosts = lab.planned.substrate, lab.layout.hosts
    pairs = [pair for placed in lab.planned.networks.values() for pair in pairs_of(substrate, placed, hosts)]
    seen = probe(lab.folder, substrate, hosts, pairs, patience=30)
    print(f"packets arrive in {len(pairs) - len(seen.unreached)} of {len(pairs)} directions; leaks: {len(seen.leaks)}")
    assert not seen.unreached
    assert not seen.leaks

    ratios = []
    for _round in range(rounds):
        pinged, deployed = timed(lambda: ping(lab)), timed(lab.deploy)
        assert deployed.result.changed == 0, deployed.result.output
        ratios.append(deployed.seconds / pinged.seconds)
        print(f"ping: {pinged}; deploy with no change: {deployed}; ratio {ratios[-1]:.1f}", flush=True)
    return statistics.median(ratios)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routers", type=int, default=50)
    parser.add_argument("--networks", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if os.geteuid() != 0:
        sys.exit("This benchmark runs on the lab, which needs root.")
    with tempfile.TemporaryDirectory() as folder, Lab(Path(folder) / "site") as lab:
        os.environ.update(link_collection(folder))
        lab.plan(*site_of(arguments.routers, arguments.networks, arguments.seed))
        ratio = measure(lab, arguments.rounds)
    print(f"median ratio: {ratio:.1f} (the target is at most {MOST_PINGS})")
    return int(ratio > MOST_PINGS)


if __name__ == "__main__":
    sys.exit(main())
