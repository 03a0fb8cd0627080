"""Seeded runs of an operator's changes on a crowded site, with what must hold after every plan."""

import random
from copy import deepcopy
from pathlib import PurePath

import pytest

from plugins.plugin_utils.errors import MistakesFound
from plugins.plugin_utils.planning.current import require_deployable
from tests.support import snapshot
from tests.unit.planning.ring import tenant


def random_tenant(chance):
    network = tenant(
        f"{chance.choice([100, 300, 450])}Mbps",
        encryption=chance.choice(["none", "end-to-end", "point-to-point"]),
    )
    if chance.random() < 0.5:
        network["routers"]["core"] = {"throughput": f"{chance.choice([1, 6])}Gbps"}
        network["links"].append({"ends": ["core", chance.choice(["west", "east"])], "bandwidth": "100Mbps"})
    return network


def change_something(site, chance):
    """Returns the network that was changed, or None if it was the substrate."""
    name = f"net{chance.randrange(5)}"
    if chance.random() < 0.3:
        chance.choice([*site.links, site.routers["a"], site.routers["b"]])["status"] = chance.choice(["up", "draining"])
        return None
    if name in site.networks and chance.random() < 0.3:
        del site.networks[name]
    else:
        site.networks[name] = random_tenant(chance)
    return name


@pytest.mark.parametrize("seed", range(6))
def test_every_plan_is_deployable_settled_and_local_or_else_writes_nothing(site, seed):
    chance, outcomes = random.Random(seed), set()
    site.networks["resident"] = tenant()
    site.plan()
    for _step in range(20):
        intent_before = deepcopy((site.networks, site.routers, site.links))
        changed = change_something(site, chance)
        before = snapshot(site.write())
        try:
            result = site.plan()
        except MistakesFound:
            assert snapshot(site.path) == before
            site.networks, site.routers, site.links = intent_before
            outcomes.add("refused")
        else:
            require_deployable(site.path)
            assert changed is None or {PurePath(path).name.split(".")[0] for path in result["files"]} <= {changed}
            outcomes.add("planned")
        assert not site.plan()["changed"]
    assert outcomes == {"planned", "refused"}
