from dataclasses import replace

import pytest

from plugins.plugin_utils.embedding.admission import admit, solver_named
from plugins.plugin_utils.embedding.request import Embedding, Refusal, Request
from plugins.plugin_utils.errors import CloisterError
from tests.unit.embedding.sketches import holdings, network, occupy, placement, stops, substrate

AUTO = solver_named("auto")
# Only the direct link is quick enough for it.
URGENT = Request(network("x-y", x="a", y="b", x_y={"rate": 10, "delay": 0}))


def triangle(max_moves, *rates, movable=True):
    ledger = substrate("a-b a-c c-b", {"max_moves": max_moves}, a_c={"delay": 1})
    for number, rate in enumerate(rates):
        occupy(ledger, f"old{number}", "a b", rate, movable=movable)
    return ledger


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("greedy", None, "no solver called 'greedy'; choose one of auto, ilp, annealing"),
        ("auto", {"efort": 2}, "no setting efort; it has effort"),
        ("auto", {"effort": 0}, "effort must be a whole number of at least 1"),
        ("auto", {1: 2}, "no setting 1"),
        ("ilp", {"effort": 2}, "no setting effort"),
    ],
)
def test_unknown_solvers_and_options_are_errors(name, options, message):
    with pytest.raises(CloisterError, match=message):
        solver_named(name, options)


def test_a_placement_is_booked():
    ledger = triangle(0)
    outcome = admit(ledger, URGENT, AUTO)
    assert ledger.bookings["acme"].placement == outcome.placement
    assert ledger.bookings["acme"].reserved == outcome.reserved


def test_a_solver_that_breaks_a_rule_books_nothing():
    ledger = triangle(0, 5)
    before = holdings(ledger)
    with pytest.raises(CloisterError, match="bandwidth, C3"):
        admit(ledger, URGENT, lambda _ledger, _request: Embedding(placement(x_y="a b"), 0, 0, False))
    assert holdings(ledger) == before


@pytest.mark.parametrize("name", ["auto", "ilp"])
@pytest.mark.parametrize("rates", [(5,), (3, 3), (2, 2, 2)])
def test_networks_make_room_by_changing_only_their_paths(name, rates):
    ledger = triangle(len(rates), *rates)
    outcome = admit(ledger, URGENT, solver_named(name))
    assert len(outcome.moved) == len(rates)
    for moved in outcome.moved:
        assert stops(ledger, moved, "p-q") == "a c b"
        assert ledger.bookings[moved.network].placement == moved


@pytest.mark.parametrize(
    ("ledger", "immovable", "proved"),
    [
        (triangle(0, 5), (), True),
        (triangle(1, 5, movable=False), (), True),
        (triangle(1, 5), ("old0",), True),
        (triangle(1, 3, 3), (), False),
        (occupy(triangle(2, 5), "fixture", "a b"), (), True),
    ],
    ids=["no moves allowed", "not movable", "edited by hand", "too many moves", "no use moving"],
)
def test_a_refusal_moves_nothing(ledger, immovable, proved):
    before = holdings(ledger)
    outcome = admit(ledger, URGENT, AUTO, immovable=immovable)
    assert isinstance(outcome, Refusal)
    assert outcome.proved == proved
    assert holdings(ledger) == before


def test_no_network_is_dropped_to_make_room():
    ledger = substrate("a-b", {"max_moves": 2})
    before = holdings(occupy(ledger, "old", "a b", 5, movable=True))
    assert "no way was found to make room by moving up to 2" in admit(ledger, URGENT, AUTO).reason
    assert holdings(ledger) == before


def test_only_the_network_in_the_way_moves():
    ledger = occupy(triangle(2, 5), "bystander", "a c", movable=True)
    assert [moved.network for moved in admit(ledger, URGENT, AUTO).moved] == ["old0"]


def test_a_moved_network_may_push_another():
    def crowded(max_moves):
        ledger = substrate("a-b b-c", {"max_moves": max_moves}, a={"rate": 9}, b={"rate": 9}, c={"rate": 5})
        for name, rate, host in (("large", 9, "a"), ("small", 5, "b")):
            ledger.book(network("", name, {"movable": True}, p={"rate": rate}), placement(name, p=host))
        return ledger

    request = Request(network("", x={"host": "a", "rate": 9}))
    assert isinstance(admit(crowded(1), request, AUTO), Refusal)
    moved = admit(crowded(2), request, AUTO).moved
    assert {each.network: each.hosts["p"] for each in moved} == {"large": "b", "small": "c"}


def test_a_rival_is_moved_out_of_the_way():
    ledger = occupy(substrate("a-b b-c c-d", {"max_moves": 1}), "globex", "b c", movable=True)
    request = Request(replace(URGENT.network, isolated_from=("globex",)))
    assert set(admit(ledger, request, AUTO).moved[0].hosts.values()) == {"c", "d"}


def test_a_failure_half_way_leaves_the_ledger_as_it_was():
    def failing_on_repairs(ledger, request):
        if request.previous:
            raise CloisterError("the solver is missing")
        return AUTO(ledger, request)

    ledger = triangle(1, 5)
    before = holdings(ledger)
    with pytest.raises(CloisterError, match="missing"):
        admit(ledger, URGENT, failing_on_repairs)
    assert holdings(ledger) == before
