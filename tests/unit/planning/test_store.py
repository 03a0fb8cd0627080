import errno
import os
import shutil
import signal

import pytest

from plugins.plugin_utils.errors import CloisterError
from plugins.plugin_utils.planning import store
from plugins.plugin_utils.planning.current import require_deployable
from tests.support import plan, snapshot
from tests.unit.planning.ring import tenant


@pytest.fixture
def pending(site):
    """A site whose next plan adds one network, moves one and removes one."""
    site.place("moves", ["a", "b", "c"])
    site.place("stays", ["a", "d", "c"])
    site.place("goes", ["a2", "b", "c"])
    del site.networks["goes"]
    site.networks["new"] = tenant(encryption="end-to-end")
    site.routers["b"]["status"] = "draining"
    return site.write()


def plan_and_die(site, after_files):
    """Plan in a child that is killed outright once it has replaced so many files."""
    child = os.fork()
    if child == 0:
        replace, done = store._replace, iter(range(after_files))

        def replace_or_die(*arguments):
            if next(done, None) is None:
                os.kill(os.getpid(), signal.SIGKILL)
            replace(*arguments)

        store._replace = replace_or_die
        try:
            plan(site)
        finally:
            os._exit(0)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_next_plan_recovers_from_a_kill_at_any_file(pending, tmp_path_factory):
    whole = shutil.copytree(pending, tmp_path_factory.mktemp("whole") / "site")
    files = len(plan(whole)["files"])
    for done in range(files):
        killed = shutil.copytree(pending, tmp_path_factory.mktemp("killed") / "site")
        assert plan_and_die(killed, done) == -signal.SIGKILL
        with pytest.raises(CloisterError, match="out of step"):
            require_deployable(killed)
        plan(killed)
        require_deployable(killed)
        after, expected = snapshot(killed), snapshot(whole)
        assert after.keys() == expected.keys()
        for name in ("moves", "stays"):
            assert after[f"placements/{name}.yml"] == expected[f"placements/{name}.yml"]


def test_a_full_disk_changes_nothing(pending, monkeypatch):
    def no_space(*_arguments):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = snapshot(pending)
    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.write_bytes", no_space)
        with pytest.raises(CloisterError, match=r"No space left on device\. No placement is lost"):
            plan(pending)
    assert snapshot(pending) == before
    assert plan(pending)["placed"] == ["new"]


def test_stale_rendered_files_go_and_the_operators_own_stay(site):
    site.place("one", ["a", "b", "c"])
    for name in ("rendered/gone/old.flows", "rendered/README.md", "rendered/a/.gitattributes"):
        (site.path / name).parent.mkdir(exist_ok=True)
        (site.path / name).write_text("text")
    assert site.plan()["files"] == ["rendered/gone/old.flows"]
    assert not (site.path / "rendered/gone").exists()
    assert (site.path / "rendered/README.md").exists()
    assert (site.path / "rendered/a/.gitattributes").exists()


def test_a_checkout_with_crlf_is_current(site):
    site.place("one", ["a", "b", "c"])
    for name, data in snapshot(site.path).items():
        (site.path / name).write_bytes(data.replace(b"\n", b"\r\n"))
    assert not plan(site.path)["changed"]


def test_names_that_yaml_would_misread_survive_the_placement_file(site):
    network = tenant()
    network["routers"] = {"010": network["routers"]["west"], "NO": network["routers"]["east"]}
    network["links"][0]["ends"] = ["010", "NO"]
    site.networks["null"] = network
    site.plan()
    assert (site.placement("null")["network"], set(site.placement("null")["routers"])) == ("null", {"010", "NO"})
    assert not site.plan()["changed"]
