"""What `auto` promises beyond the small cases on which it is compared with brute force."""

import hashlib
import random
from dataclasses import replace

import pytest

from plugins.plugin_utils.embedding.admission import admit, solver_named
from plugins.plugin_utils.embedding.auto.hops import HopTable
from plugins.plugin_utils.embedding.bounds import lower_bound
from plugins.plugin_utils.embedding.feasibility import violations
from plugins.plugin_utils.embedding.ledger import Ledger
from plugins.plugin_utils.embedding.request import Embedding, Refusal, Request
from plugins.plugin_utils.simulation.replay import replay
from plugins.plugin_utils.simulation.trace import trace_from_document
from plugins.plugin_utils.simulation.workload import Workload, generate_trace
from tests.unit.embedding.sketches import GBPS_LOAD, network, occupy, placement, stops, substrate

AUTO = solver_named("auto")
SQUARE = "a-b b-c a-d d-c"
ACROSS = network("x-y", x="a", y="c")


def trace_of(**workload):
    return trace_from_document(generate_trace(Workload(**workload)))


def ring(size):
    return " ".join(f"r{number}-r{(number + 1) % size}" for number in range(size))


@pytest.fixture(scope="module")
def large():
    """A loaded substrate of 150 routers, and a request of 10 routers with its embedding."""
    trace = trace_of(routers=150, request_routers=10, requests=6, locations=4)
    ledger = Ledger(trace.substrate)
    for event in trace.events[:5]:
        admit(ledger, Request(event.network), AUTO)
    wanted = trace.events[5].network
    return ledger, wanted, AUTO(ledger, Request(wanted))


def test_a_lone_router_reserves_nothing_even_with_no_physical_link():
    assert AUTO(substrate("", a={}), Request(network("", x={}))) == Embedding(placement(x="a"), 0, 0, optimal=True)


@pytest.mark.parametrize(("busy", "idle"), [("b", "d"), ("d", "b")])
def test_a_tie_goes_to_the_lightly_loaded_path(busy, idle):
    ledger = occupy(substrate(SQUARE), "old", f"a {busy}", 5)
    assert stops(ledger, AUTO(ledger, Request(ACROSS)).placement, "x-y") == f"a {idle} c"


@pytest.mark.parametrize(("busy", "idle"), [("b", "d"), ("d", "b")])
def test_a_tie_goes_to_the_lightly_loaded_host(busy, idle):
    ledger = substrate(SQUARE)
    ledger.book(network("", "old", p={"rate": 5}), placement("old", p=busy))
    assert AUTO(ledger, Request(network("x-y", x="a"))).placement.hosts["y"] == idle


def test_load_never_outweighs_a_hop():
    ledger = occupy(substrate("a-c a-b b-c"), "old", "a c", 9)
    assert stops(ledger, AUTO(ledger, Request(ACROSS)).placement, "x-y") == "a c"


def test_parallel_links_share_the_load():
    outcome = AUTO(substrate("a-b a-b b-c"), Request(network("x-y x-z", x="a", x_y={"rate": 6}, x_z={"rate": 6})))
    assert {path[0].name for path in outcome.placement.paths.values()} == {"b", "b'"}


def test_one_sided_demands_pass_each_other_on_a_full_link():
    def crossing(back):
        heavy = {"rate": 9, "back": back}
        return Request(network("w-y z-x w-x", w="a", x="b", y="c", z="d", w_y=heavy, z_x=heavy))

    assert AUTO(substrate("a-b b-c c-d"), crossing(1)).optimal
    assert isinstance(AUTO(substrate("a-b b-c c-d"), crossing(2)), Refusal)


def test_a_latency_limit_takes_the_longer_quicker_way():
    ledger = substrate("a-c a-b b-c", a_c={"delay": 9}, a_b={"delay": 2}, b_c={"delay": 2})
    for limit, expected in ((9, "a c"), (8, "a b c")):
        outcome = AUTO(ledger, Request(network("x-y", x="a", y="c", x_y={"delay": limit})))
        assert (stops(ledger, outcome.placement, "x-y"), outcome.optimal) == (expected, True)


def test_paths_may_be_hundreds_of_hops_long():
    outcome = AUTO(substrate(ring(700)), Request(network("x-y y-z", x="r0", z="r340")))
    assert (outcome.reserved, outcome.optimal) == (680 * GBPS_LOAD, True)


def test_a_sound_previous_placement_stays_though_a_cheaper_one_exists():
    ledger, previous = substrate("a-c a-b b-c"), placement(x_y="a b c")
    assert AUTO(ledger, Request(network("x-y"))).reserved == 2 * GBPS_LOAD
    assert AUTO(ledger, Request(network("x-y"), previous=previous)) == Embedding(
        previous, 4 * GBPS_LOAD, 4 * GBPS_LOAD, optimal=True
    )


def test_a_repair_takes_a_long_way_round_before_it_moves_a_router():
    ledger = substrate(ring(6), r0_r1={"status": "draining"})
    outcome = AUTO(ledger, Request(network("x-y"), previous=placement(x_y="r0 r1")))
    assert stops(ledger, outcome.placement, "x-y") == "r0 r5 r4 r3 r2 r1"


@pytest.mark.parametrize(("edge", "host"), [("x", "b"), ("y", "c")])
def test_a_repair_moves_a_core_router_before_an_edge_router(edge, host):
    request = Request(network("x-y", **{edge: {"vlan": None}}), previous=placement(x_y="b c"))
    assert AUTO(substrate("a-b b-c c-d", b_c={"status": "down"}), request).placement.hosts[edge] == host


def test_extreme_rates_keep_the_bound_true():
    rates = {f"v{number}_v{number + 1}": {"rate": 90_000 + number / 10**6} for number in range(11)}
    wanted = network(" ".join(key.replace("_", "-") for key in rates), **rates)
    ledger = substrate(ring(14), **{link.replace("-", "_"): {"rate": 100_000} for link in ring(14).split()})
    first = AUTO(ledger, Request(wanted))
    again = AUTO(ledger, Request(wanted, previous=first.placement))
    assert first.optimal
    assert again.placement == first.placement
    assert 0.99 * again.reserved < again.lower_bound <= again.reserved


def test_a_large_request_is_bounded_and_effort_narrows_the_gap(large):
    ledger, wanted, outcome = large
    harder = solver_named("auto", {"effort": "8"})(ledger, Request(wanted))
    assert violations(ledger, wanted, harder.placement) == []
    assert max(lower_bound(ledger, wanted), outcome.lower_bound, harder.lower_bound) <= harder.reserved
    assert harder.reserved - harder.lower_bound < outcome.reserved - outcome.lower_bound


def test_draining_a_host_of_a_large_network_moves_that_router_alone(large):
    ledger, wanted, outcome = large
    leaf = min(sorted(wanted.routers), key=lambda name: (wanted.routers[name].is_edge, len(wanted.links_at[name])))
    host = outcome.placement.hosts[leaf]
    routers = {**ledger.substrate.routers, host: replace(ledger.substrate.routers[host], status="draining")}
    drained = Ledger(replace(ledger.substrate, routers=routers))
    repaired = admit(drained, Request(wanted, previous=outcome.placement), AUTO).placement
    assert [name for name in wanted.routers if repaired.hosts[name] != outcome.placement.hosts[name]] == [leaf]


def test_the_order_of_keys_and_links_changes_nothing(large):
    ledger, wanted, outcome = large
    chance = random.Random(0)

    def shuffled(holder):
        routers, links = list(holder.routers.items()), holder.links
        return replace(
            holder, routers=dict(chance.sample(routers, len(routers))), links=tuple(chance.sample(links, len(links)))
        )

    other = Ledger(shuffled(ledger.substrate))
    for booking in reversed(ledger.bookings.values()):
        other.book(shuffled(booking.network), booking.placement)
    assert AUTO(other, Request(shuffled(wanted))) == outcome


def test_every_machine_gives_the_same_placements(large):
    """The digest changes with the search's tuning, and with nothing else."""
    outcomes = [played.outcome for played in replay(trace_of(routers=60, requests=40), AUTO)]
    placed = [each.placement for each in (*outcomes, large[2]) if isinstance(each, Embedding)]
    text = repr([(sorted(each.hosts.items()), sorted(each.paths.items())) for each in placed])
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "2a7fb78a79f08297"


@pytest.mark.parametrize("seed", [1, 2])
def test_it_proves_what_the_ilp_finds_on_a_crowded_substrate(seed):
    """Here, unlike on brute force's cases, the beam overflows and bottlenecks are learned."""
    ilp, answers = solver_named("ilp"), []

    def both(ledger, request):
        ours, theirs = AUTO(ledger, request), ilp(ledger, request)
        answers.append((getattr(ours, "reserved", None), getattr(theirs, "reserved", None)))
        assert ours.optimal if isinstance(ours, Embedding) else ours.proved
        return ours

    list(replay(trace_of(routers=24, requests=16, locations=3, seed=seed), both))
    assert [ours for ours, _theirs in answers] == [theirs for _ours, theirs in answers]
    assert 2 <= answers.count((None, None)) <= 12


def test_a_large_substrate_is_searched_from_few_of_its_routers(monkeypatch):
    trace, searched, search = trace_of(routers=3000, request_routers=10, requests=1), [], HopTable._search

    def counting(table, starts):
        searched.append(starts.shape[1])
        return search(table, starts)

    monkeypatch.setattr(HopTable, "_search", counting)
    assert isinstance(AUTO(Ledger(trace.substrate), Request(trace.events[0].network)), Embedding)
    assert 0 < sum(searched) < 1000
