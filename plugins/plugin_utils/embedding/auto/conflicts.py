"""Exact routing between given hosts, by conflict-based search (Sharon, Stern, Felner and Sturtevant, 2015).

Every link takes its own best route. Where they overfill a part, one of them must keep off it: each choice is a branch.
"""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from .paths import NOTHING, Parts, PathFinder, Route
from .problem import Hosts, Solution
from .routing import solution_of


class _Node(NamedTuple):
    hosts: Hosts
    routes: tuple[Route, ...]  # by demand
    bans: tuple[Parts, ...]
    staying: frozenset[tuple[int, Parts]]  # a demand need not try leaving these parts: another branch does


class _Escape(NamedTuple):
    extra_cost: int
    demand: int
    leaves: Parts
    route: Route | None


def route_exactly(finder: PathFinder, hosts: Hosts, cutoff: int, work: int) -> tuple[Solution | None, int]:
    """The best solution under the cutoff, if the work finds one, and a bound on all solutions with these hosts."""
    demands, last_step, age = finder.problem.demands, finder.work + work, count(1)
    routes = tuple(filter(None, (finder.best(demand, hosts) for demand in demands)))
    if len(routes) < len(demands):
        return None, cutoff
    queue = [(solution_of(finder, hosts, routes).cost, 0, _Node(hosts, routes, (NOTHING,) * len(routes), frozenset()))]
    while queue and queue[0][0] < cutoff:
        cost, _age, node = heappop(queue)
        conflicts = _conflicts(finder, node)
        if not conflicts:
            return solution_of(finder, hosts, node.routes), cost
        if finder.work > last_step:
            return None, cost
        for extra_cost, child in _branches(node, _dearest_escapes(finder, node, conflicts, cutoff - cost)):
            heappush(queue, (cost + extra_cost, -next(age), child))
    return None, cutoff


def _conflicts(finder: PathFinder, node: _Node) -> list[tuple[int, int]]:
    """Each overfilled part, and by how much."""
    taken, room = finder.hosting(node.hosts), finder.room
    for route in node.routes:
        for part, amount in route.takes.items():
            taken[part] = taken.get(part, 0) + amount
    finder.work += 4 + len(node.routes)
    return [(part, amount - room[part]) for part, amount in taken.items() if amount > room[part]]


def _dearest_escapes(finder: PathFinder, node: _Node, conflicts: list[tuple[int, int]], slack: int) -> list[_Escape]:
    """The ways out of the conflict that raises the bound most. There are none if any conflict costs all the slack."""
    dearest: list[_Escape] = []
    for part, excess in conflicts:
        escapes = _escapes(finder, node, part, excess)
        if not escapes or escapes[0].extra_cost >= slack:
            return []
        if not dearest or escapes[0].extra_cost > dearest[0].extra_cost:
            dearest = escapes
    return dearest


def _escapes(finder: PathFinder, node: _Node, part: int, excess: int) -> list[_Escape]:
    """Links of which at least one must leave the part, from the cheapest to move up."""
    escapes = []
    for index, (demand, route) in enumerate(zip(finder.problem.demands, node.routes, strict=True)):
        if part in route.takes:
            leaves = finder.ways_onto(demand, route, part)
            if (index, leaves) not in node.staying:
                other = finder.best(demand, node.hosts, node.bans[index] | leaves)
                extra_cost = other.cost - route.cost if other else finder.problem.impossible
                escapes.append(_Escape(extra_cost, index, leaves, other))
    needed = []
    for escape in sorted(escapes):
        amount = node.routes[escape.demand].takes[part]
        if amount < excess:  # the others overfill the part without it, so one of them must go in any case
            excess -= amount
        else:
            needed.append(escape)
    return needed


def _branches(node: _Node, escapes: list[_Escape]) -> Iterator[tuple[int, _Node]]:
    staying = node.staying
    for extra_cost, index, leaves, route in escapes:
        if route:
            routes = (*node.routes[:index], route, *node.routes[index + 1 :])
            bans = (*node.bans[:index], node.bans[index] | leaves, *node.bans[index + 1 :])
            yield extra_cost, _Node(node.hosts, routes, bans, staying)
        staying |= {(index, leaves)}
