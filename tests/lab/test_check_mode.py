"""Check, apply, check again, apply again: for plan, and for deploy."""

from tests.lab.sites import two_edges, two_routers
from tests.support import playbook, snapshot, write_site

LIVE_STATE = """
ovs-vsctl show; ip netns list; ip -oneline link
for bridge in $(ovs-vsctl list-br); do
    ovs-ofctl -O OpenFlow13 --no-stats dump-flows $bridge | sort
    ovs-ofctl -O OpenFlow13 dump-meters $bridge
done
find /var/lib/cloister -type f -exec sha256sum {} + 2>/dev/null | sort
ps -o pid,comm -C charon-systemd || :
"""


def live_state(lab):
    return {router: lab.run(router, LIVE_STATE) for router in lab.layout.routers}


def assert_checks_then_changes_once(run, state, expected_in_diff):
    before = state()
    checked = run("--check", "--diff")
    assert checked.changed
    assert expected_in_diff in checked.output
    assert state() == before

    assert run().changed
    after = state()
    assert after != before

    assert run("--check", "--diff").changed == 0
    assert run().changed == 0
    assert state() == after


def test_check_mode_reports_the_change_and_the_real_run_makes_it_once(lab):
    write_site(lab.site, two_routers(), {"plain": two_edges(10), "secret": two_edges(20, "end-to-end")})
    assert_checks_then_changes_once(
        lambda *flags: playbook("plan", lab.site / "inventory.yml", *flags), lambda: snapshot(lab.site), "dl_vlan=20"
    )
    lab.up()
    west, east = lab.host("secret", "west"), lab.host("secret", "east")
    assert not lab.reaches(west, east, seconds=0.5)
    assert_checks_then_changes_once(lab.deploy, lambda: live_state(lab), "dl_vlan=20")
    assert lab.reaches(west, east)
