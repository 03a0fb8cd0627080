"""The parts of `auto`, each against a slow and plain way to the same answer."""

import random
from itertools import permutations

import networkx as nx
import numpy as np
import pytest

from plugins.plugin_utils.embedding.auto.beam import Beam
from plugins.plugin_utils.embedding.auto.bottlenecks import Cut, Narrows, Placements, bottleneck_behind
from plugins.plugin_utils.embedding.auto.conflicts import route_exactly
from plugins.plugin_utils.embedding.auto.hops import FAR, HopTable
from plugins.plugin_utils.embedding.auto.improvement import improve
from plugins.plugin_utils.embedding.auto.paths import PathFinder
from plugins.plugin_utils.embedding.auto.problem import Problem
from plugins.plugin_utils.embedding.auto.routing import route_greedily
from plugins.plugin_utils.embedding.auto.selection import least, roughly_least
from plugins.plugin_utils.embedding.auto.wiring import Wiring
from plugins.plugin_utils.embedding.candidates import Candidates
from plugins.plugin_utils.embedding.feasibility import violations
from plugins.plugin_utils.embedding.request import Request
from tests.unit.embedding.sketches import MS, network, substrate

SEEDS = range(12)


def mesh(seed, routers, links):
    chance = random.Random(seed)
    pairs = [(chance.randrange(number), number) for number in range(1, routers)]
    pairs += [chance.sample(range(routers), 2) for _extra in range(links - len(pairs))]
    names = [f"r{min(pair)}-r{max(pair)}" for pair in pairs]
    keys = {name.replace("-", "_"): {"rate": chance.randint(2, 6), "delay": chance.randint(0, 4)} for name in names}
    return substrate(" ".join(names), **keys)


def crowded(seed):
    """Four routers whose five links get in each other's way, with one-sided demands on odd seeds."""
    chance, names = random.Random(seed), "w-x w-y w-z x-y y-z"
    rates = {name.replace("-", "_"): {"rate": chance.randint(1, 3)} for name in names.split()}
    for keys in rates.values() if seed % 2 else ():
        keys["back"] = chance.randint(1, 3)
    return Problem(Candidates(mesh(seed, 7, 11), Request(network(names, w="r0", **rates))))


def exact_costs(problem):
    finder, allowed = PathFinder(problem), problem.host_costs == 0
    choices = [hosts for hosts in permutations(range(problem.size), 4) if allowed[range(4), hosts].all()]
    return {hosts: route_exactly(finder, hosts, problem.impossible, 10**7)[1] for hosts in choices}


@pytest.mark.parametrize("limit", [None, 5 * MS])
@pytest.mark.parametrize("seed", SEEDS[:4])
def test_hops_are_those_of_the_shortest_allowed_path(seed, limit):
    ledger, chance = mesh(seed, 8, 13), np.random.default_rng(seed)
    usable, transit = chance.random(26) < 0.85, chance.random(8) < 0.8
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(8))
    graph.add_edges_from((ledger.arc_tail[arc], ledger.arc_head[arc], arc) for arc in np.flatnonzero(usable))
    rows = HopTable(ledger, usable, transit, limit).rows(np.arange(8))
    for source, target in permutations(range(8), 2):
        lengths = [
            len(path)
            for path in nx.all_simple_edge_paths(graph, source, target)
            if all(transit[tail] for tail, _head, _arc in path[1:])
            and (limit is None or sum(ledger.arc_latency[arc] for _tail, _head, arc in path) <= limit)
        ]
        assert rows[source, target] == min(lengths, default=FAR)


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_selection_keeps_the_least_and_bounds_the_rest(seed):
    values, ties = np.random.default_rng(seed).integers(0, 40, (2, 3000))
    places, bound = least(values, ties, 100, 30)
    assert places.tolist() == sorted(np.lexsort((ties, values))[:100].tolist())
    assert np.delete(values, places).min() == bound
    places, bound = roughly_least(values, 100, 30)
    assert values[places].max() < bound <= np.delete(values, places).min()


def test_no_bottleneck_prices_a_placement_above_its_exact_cost():
    raised = {Cut: 0, Narrows: 0}
    for problem in map(crowded, SEEDS):
        exact, finder = exact_costs(problem), PathFinder(problem)
        shortlist = Beam(problem).search(1000)
        costs = np.array([exact[shortlist.hosts_at(row)] for row in range(len(shortlist.hosts))])
        for row in shortlist.best(10):
            routing = route_greedily(finder, shortlist.hosts_at(row))
            for bottleneck in (bottleneck_behind(routing, index) for index in routing.obstacles):
                for placed in ([0, 1], [0, 2, 3], range(4)):
                    penalties = bottleneck.penalties(Placements(problem, shortlist.hosts, placed))
                    assert (np.minimum(shortlist.costs + penalties, problem.impossible) <= costs).all()
                    raised[type(bottleneck)] += np.count_nonzero(penalties)
    assert min(raised.values()) > 100


@pytest.mark.parametrize("seed", SEEDS)
def test_a_narrow_beam_still_bounds_the_optimum(seed):
    problem = crowded(seed)
    optimum = min(exact_costs(problem).values(), default=problem.impossible)
    for width in (1, 3, 10):
        assert Beam(problem).search(width).bound <= optimum
        assert Beam(problem).search(width, whole=True).bound <= optimum


def test_every_placement_that_wiring_keeps_is_feasible_at_its_cost():
    checked = 0
    for problem in map(crowded, SEEDS):
        wiring, finder = Wiring(problem), PathFinder(problem)
        shortlist = Beam(problem).search(70, wiring=wiring)
        for row in np.flatnonzero(shortlist.costs < problem.impossible):
            solution = route_greedily(finder, shortlist.hosts_at(row)).solution()._replace(paths=wiring.paths(row))
            assert violations(problem.ledger, problem.network, problem.placement(solution)) == []
            assert (
                sum(d.cost_of(p) for d, p in zip(problem.demands, solution.paths, strict=True)) == shortlist.costs[row]
            )
            checked += 1
    assert checked > 100


def test_improvement_moves_a_stray_router():
    problem = Problem(Candidates(substrate("a-b b-c c-d"), Request(network("x-y", x="a"))))
    finder = PathFinder(problem)
    assert improve(finder, route_greedily(finder, (0, 3)).solution(), 1000).hosts == (0, 1)


def test_improvement_lets_the_link_with_the_longer_detour_go_first():
    narrow = {"rate": 1}
    ledger = substrate("a-b a-c c-d d-b b-e c-e", a_b=narrow, b_e=narrow)
    problem = Problem(Candidates(ledger, Request(network("x-y x-z", x="a", y="e", z="b"))))
    finder = PathFinder(problem)
    greedy = route_greedily(finder, (0, 4, 1)).solution()
    assert (greedy.cost, improve(finder, greedy, 1000).cost) == (5, 3)
