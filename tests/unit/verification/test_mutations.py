"""Every break, at every place where it can be made, is caught."""

from functools import cache

import pytest

from plugins.plugin_utils.dataplane.rendering import render
from plugins.plugin_utils.planning.current import load_planned_site
from plugins.plugin_utils.verification.proof import verify
from tests.random_sites import placed_at_random, small_site
from tests.support import EXAMPLE
from tests.unit.verification import mutations

# The kind of file, the mutation, and the promise that must be among those reported, where only one can be.
BREAKS = [
    (".flows", mutations.rule_deleted, None),
    (".flows", mutations.tag_swapped, None),
    (".flows", mutations.prefix_widened, None),
    (".flows", mutations.output_changed, None),
    (".flows", mutations.virtual_router_swapped, None),
    (".flows", mutations.seal_dropped, None),
    (".flows", mutations.flood_added, None),
    (".flows", mutations.cleartext_guard_opened, "no-cleartext"),
    (".flows", mutations.meter_skipped, "metered"),
    (".meters", mutations.rule_deleted, "metered"),
    (".meters", mutations.meter_raised, "metered"),
    (".gateway.yml", mutations.prefix_widened, None),
    (".swanctl.conf", mutations.selector_changed, "tunnels"),
    (".swanctl.conf", mutations.cipher_changed, "tunnels"),
    (".swanctl.conf", mutations.peer_changed, "tunnels"),
]


@cache
def site_and_files(name):
    site = load_planned_site(EXAMPLE) if name == "example" else placed_at_random(*small_site(name), name)
    return site, render(site)


@pytest.mark.parametrize("name", ["example", *range(40)])
def test_a_site_that_is_not_broken_passes(name):
    assert verify(*site_and_files(name)) == []


@pytest.mark.parametrize("name", ["example", 1])
@pytest.mark.parametrize(("ending", "mutation", "promise"), BREAKS)
def test_every_break_is_caught(name, ending, mutation, promise):
    site, files = site_and_files(name)
    tried = 0
    for file, number, changed, broken in mutations.mutants(files, ending, mutation):
        tried += 1
        failures, where = verify(site, broken), f"{file}:{number}: {changed}"
        assert failures, where
        promises = {failure.promise for failure in failures}
        assert "understood" not in promises, where
        assert promise is None or promise in promises, where
        if promise and changed:
            assert any(failure.line == (file, number) and failure.packet for failure in failures), where
    assert tried >= 4
