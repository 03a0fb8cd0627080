"""The ordinary roles on a real Debian host: systemd, the kernel's datapath and ESP, AppArmor, SSH and sudo.

The guest is the router `near`, between two ordinary routers of the lab. The tests share it and run in order.
"""

import os
import subprocess
from itertools import permutations

import pytest

from tests.kernel.guest import PATIENCE, Guest
from tests.kernel.image import ADDRESS, cached_image
from tests.lab import ssh
from tests.lab.harness import Lab, install
from tests.lab.sites import edge, link, router, two_edges
from tests.support import playbook_command

pytestmark = pytest.mark.kernel

SUBSTRATE = {
    "routers": {name: router(name, access="eth3") for name in ("soft", "near", "far")},
    "links": [link("soft:eth1", "near:eth1"), link("near:eth2", "far:eth1")],
}
NETWORKS = {
    "plain": two_edges(10, bandwidth="1Mbps", hosts=("near", "soft")),
    "ends": two_edges(20, "end-to-end", "20Mbps", hosts=("near", "far")),
    "hops": {
        "encryption": "point-to-point",
        "cipher": "aes-128",
        "routers": {
            "west": edge("soft", 1, vlan=30),
            "relay": {"throughput": "100Mbps", "host": "near"},
            "east": edge("far", 2, vlan=30),
        },
        "links": [link("west", "relay", bandwidth="20Mbps"), link("relay", "east", bandwidth="20Mbps")],
    },
}
ENCRYPTED = ("ends", "hops")
TRACES = """
ip netns list; ip -oneline link | cut -d: -f2 | grep -v ovs-system; pgrep -x charon-systemd -a | wc -l
find /etc/systemd /var/lib /run -xdev -name '*cloister*'; grep -r cloister /etc/apparmor.d || :
systemctl list-units --all --no-legend 'cloister*'; ovs-vsctl list-br; ip xfrm state; ip xfrm policy | grep dir || :
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    assert os.geteuid() == 0, "the guest is a router of the lab, which needs root"
    install(dict.fromkeys(["debootstrap", "e2fsprogs", "openssh-client", "qemu-system-x86"], ()))
    image = cached_image()
    with Lab(tmp_path_factory.mktemp("kernel") / "site") as lab:
        lab.plan(SUBSTRATE, NETWORKS).up()
        host_key = (image / "host.pub").read_text()
        config = ssh.use_ssh(lab, ["near"], ADDRESS, image / "key", host_key, as_in_the_lab=False)
        lab.guest = Guest(lab, "near", config)
        lab.guest.start(image)
        lab.guest.wait_until_booted()
        assert not lab.guest.run("command -v ovs-vsctl swanctl", check=False), "the roles must install these"
        # Under emulation, installing packages takes longer than other tests allow a playbook.
        deploy = playbook_command("deploy", lab.inventory, vne_tunnel_timeout=PATIENCE)
        subprocess.run(deploy, stdin=subprocess.DEVNULL, timeout=4 * PATIENCE, check=True)
        yield lab


@pytest.fixture
def near(lab):
    return lab.guest


@pytest.fixture
def watched(lab):
    """Keeps secrets flowing through a test, and requires that none is seen in transit."""
    assert_all_connected(lab)
    secret = os.urandom(8).hex().encode()
    with (
        lab.capture("soft:eth1", "far:eth1") as capture,
        lab.stream(lab.host("ends", "west"), lab.host("ends", "east"), secret, 0.2, PATIENCE) as ends,
        lab.stream(lab.host("hops", "west"), lab.host("hops", "east"), secret, 0.2, PATIENCE) as hops,
    ):
        yield {"ends": ends, "hops": hops}
    assert any(frame.kind == "esp" for frame in capture.frames)
    assert not capture.holding(secret)


def pairs(lab, name):
    for version in (4, 6):
        yield from permutations([lab.host(name, "west", version), lab.host(name, "east", version)])


def assert_all_connected(lab, seconds=300):
    for name in NETWORKS:
        for source, target in pairs(lab, name):
            assert lab.reaches(source, target, seconds), f"{name}: {source} > {target}"


def charon_of(guest, network):
    return int(guest.run(f"systemctl show --value --property MainPID cloister-charon@{network}"))


def test_it_runs_on_the_kernel_under_apparmor(near):
    assert "Debian" in near.run("uname -v")
    assert near.run("ovs-appctl dpctl/dump-dps").split() == ["system@ovs-system"]
    profiles = near.run("cat /sys/kernel/security/apparmor/profiles")
    assert "swanctl (enforce)" in profiles
    for name in ENCRYPTED:
        assert "rfc4106(gcm(aes))" in near.run(f"ip -netns vne-{name} xfrm state list nokeys")
        assert "ipsec0" not in near.run(f"ip -netns vne-{name} link")
    assert not near.run("journalctl --boot --grep 'apparmor=.DENIED' --quiet", check=False)


def test_encrypted_traffic_crosses_as_esp(lab):
    with lab.capture("soft:eth1", "far:eth1") as capture:
        for name in NETWORKS:
            for source, target in pairs(lab, name):
                assert lab.reaches(source, target, 120, marker=f"said by {name}".encode())
    assert capture.holding(b"said by plain")
    assert not capture.holding(b"said by ends") + capture.holding(b"said by hops")
    assert {frame.where for frame in capture.frames if frame.kind == "esp"} == {"soft:eth1", "far:eth1"}


@pytest.mark.parametrize("name", NETWORKS)
def test_large_transfers_complete(lab, name):
    for source, target in pairs(lab, name):
        assert lab.transfer(source, target, 200_000 if name == "plain" else 1_000_000, patience=120), f"from {source}"


def test_the_kernels_meter_holds_the_rate(lab):
    arrived = lab.offer(lab.host("plain", "west"), lab.host("plain", "east"), 2_000_000, seconds=10)
    assert arrived == pytest.approx(1_000_000, rel=0.1)


def test_a_second_deploy_changes_nothing_and_status_finds_no_drift(lab, watched):
    assert lab.deploy().changed == 0
    lab.playbook("status")


def test_traffic_returns_after_a_restart_of_the_switch(lab, near, watched):
    for command in ("systemctl restart ovs-vswitchd", "systemctl restart openvswitch-switch", "kill -KILL $pid"):
        before = near.run("cat /run/openvswitch/ovs-vswitchd.pid")
        near.run(f"pid={before}{command}")
        near.wait_for(lambda old=before: near.run("pgrep -x ovs-vswitchd", check=False) not in ("", old), command)
        # The kernel goes on forwarding from its cache for a while, so traffic alone would show nothing.
        flows = "ovs-ofctl -O OpenFlow13 dump-flows br-vne"
        near.wait_for(lambda flows=flows: "meter:" in near.run(flows, check=False), f"flows after {command}")
        near.run("ovs-appctl revalidator/purge")
        assert_all_connected(lab)


@pytest.mark.parametrize("name", ENCRYPTED)
def test_traffic_returns_after_charon_crashes(lab, near, watched, name):
    before = charon_of(near, name)
    near.run(f"kill -KILL {before}")
    # The kernel's SAs outlive charon, so traffic alone would show nothing.
    sas = f"STRONGSWAN_CONF=/run/cloister/gateways/{name}/strongswan.conf swanctl --list-sas"
    near.wait_for(lambda: charon_of(near, name) not in (0, before), "new charon")
    near.wait_for(lambda: "INSTALLED" in near.run(sas, check=False), "new tunnel")
    assert_all_connected(lab)


def test_traffic_returns_after_a_reboot(lab, near, watched):
    near.reboot()
    assert_all_connected(lab)
    assert all(stream.lost > 5 for stream in watched.values())
    lab.playbook("status")
    assert not near.run("systemctl --failed --no-legend")


def test_teardown_leaves_the_guest_clean(lab, near):
    assert "cloister-restore.service" in near.run(TRACES)
    lab.playbook("teardown")
    clean = ["lo", "eth0", "eth1", "eth2", "eth3", "0"]
    assert near.run(TRACES).split() == clean
    assert not lab.reaches(lab.host("ends", "west"), lab.host("ends", "east"), seconds=2)
