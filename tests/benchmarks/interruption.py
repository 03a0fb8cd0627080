"""What each kind of change costs the networks that it touches, with the deploy playbook on the lab. Needs root."""

import os
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests import support
from tests.lab.harness import Lab
from tests.lab.live_site import ends, network, networks, substrate

PINGS_A_SECOND = 100


def site(west="a1", rate="2Mbps", cipher="aes-256"):
    return networks(
        plain=network("none", 110, west, rate),
        sealed=network("end-to-end", 120, west, rate, core=True) | {"cipher": cipher},
        hops=network("point-to-point", 130, west, rate) | {"cipher": cipher},
        relayed=network("point-to-point", 150, rate=rate, core=True) | {"cipher": cipher},
    )


def main():
    drained = substrate(t1="draining", t2="up")
    changes = {
        "drain a transit router, and change rates": (site(rate="3Mbps"), {}),
        "new keys": (site(rate="3Mbps"), {"vne_rotate_keys": True}),
        "new cipher": (site(rate="3Mbps", cipher="aes-128"), {}),
        "move edge routers, but not relayed's": (site("a2", "3Mbps", "aes-128"), {}),
    }
    with tempfile.TemporaryDirectory() as folder, Lab(Path(folder, "site")) as lab:
        os.environ.update(support.link_collection(folder))
        lab.start(substrate(), site())
        print(f"Pings lost, and the longest gap, at {PINGS_A_SECOND} a second. Only new keys touch bystander.")
        for change, (documents, variables) in changes.items():
            lab.plan(drained, documents)
            assert all(lab.reaches(*ends(lab, name)) for name in documents)
            with ExitStack() as stack:
                streams = {name: lab.stream(*ends(lab, name), interval=1 / PINGS_A_SECOND) for name in documents}
                for stream in streams.values():
                    stack.enter_context(stream)
                lab.deploy(**variables)
            print(change)
            for name, stream in streams.items():
                print(f"  {name:10} {stream.lost:4} of {stream.sent:5}  {stream.longest_outage:.2f} s", flush=True)


if __name__ == "__main__":
    main()
