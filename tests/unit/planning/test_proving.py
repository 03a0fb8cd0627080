import pytest

from plugins.plugin_utils.dataplane.rendering import render
from plugins.plugin_utils.errors import CloisterError
from plugins.plugin_utils.planning import proving
from plugins.plugin_utils.planning.current import require_deployable
from tests.support import snapshot
from tests.unit.planning.ring import tenant


def render_a_flood(planned):
    files = render(planned)
    files["rendered/b/one.flows"] += "table=0,priority=500,actions=flood\n"
    return files


def test_a_rendering_that_breaks_a_promise_is_neither_written_nor_deployed(site, monkeypatch):
    site.place("one", ["a", "b", "c"])
    require_deployable(site.path)
    monkeypatch.setattr(proving, "render", render_a_flood)

    # The files on disk are in step with this renderer, so only the proof can stop them.
    flows = site.path / "rendered/b/one.flows"
    flows.write_text(flows.read_text() + "table=0,priority=500,actions=flood\n")
    with pytest.raises(CloisterError, match=r"rendered/b/one\.flows:\d+"):
        require_deployable(site.path)

    site.networks["two"] = tenant()
    before = snapshot(site.write())
    with pytest.raises(CloisterError, match=r"rendered/b/one\.flows:\d+"):
        site.plan()
    assert snapshot(site.path) == before
