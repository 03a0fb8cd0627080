"""Exact routing by conflict-based search (Sharon et al., 2015), over many choices of hosts at once.

Every link takes its own best route. Where they overfill a part, one of them must keep off it: each choice is a branch.
"""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from .paths import NOTHING, PathFinder, Parts, Route
from .problem import Hosts, Solution
from .routing import solution_of


class _Node(NamedTuple):
    hosts: Hosts
    routes: tuple[Route, ...]
    bans: tuple[Parts, ...]
    staying: frozenset[tuple[int, tuple[int, ...]]]  # demands and their ways that another branch has the banning of


class _Escape(NamedTuple):
    extra_cost: int
    index: int
    ways: tuple[int, ...]
    bans: Parts
    route: Route | None


def route_exactly(finder: PathFinder, hosts: Hosts, cutoff: int, work: int) -> tuple[Solution | None, int]:
    """The best solution on these hosts that costs less than the cutoff, if the work finds one, and a bound on them."""
    return _Search(finder).run(hosts, cutoff, work)


class _Search:
    def __init__(self, finder: PathFinder) -> None:
        self._finder = finder

    def run(self, hosts: Hosts, cutoff: int, work: int) -> tuple[Solution | None, int]:
        finder = self._finder
        last_step, age = finder.work + work, count()
        root = self._root(hosts)
        queue = [(solution_of(finder, hosts, root.routes).cost, 0, root)] if root else []
        while queue and queue[0][0] < cutoff:
            cost, _age, node = heappop(queue)
            conflicts = self._conflicts(node)
            if not conflicts:
                return solution_of(finder, hosts, node.routes), cost
            if finder.work > last_step:
                return None, cost
            for extra_cost, child in self._children(node, conflicts, cutoff - cost):
                heappush(queue, (cost + extra_cost, -next(age), child))
        return None, cutoff

    def _root(self, hosts: Hosts) -> _Node | None:
        routes = []
        for demand in self._finder.problem.demands:
            route = self._finder.best(demand, hosts)
            if route is None:
                return None
            routes.append(route)
        return _Node(hosts, tuple(routes), (NOTHING,) * len(routes), frozenset())

    def _conflicts(self, node: _Node) -> list[tuple[int, int]]:
        """Each overfilled part, and by how much."""
        taken, room = self._finder.hosting(node.hosts), self._finder.room
        for route in node.routes:
            for part, amount in route.takes.items():
                taken[part] = taken.get(part, 0) + amount
        self._finder.work += 4 + len(node.routes)
        return [(part, amount - room[part]) for part, amount in taken.items() if amount > room[part]]

    def _children(self, node: _Node, conflicts: list[tuple[int, int]], slack: int) -> Iterator[tuple[int, _Node]]:
        """Branch on the conflict that is dearest to resolve."""
        chosen: list[_Escape] = []
        dearest = -1
        for part, excess in conflicts:
            escapes = self._escapes(node, part, excess)
            if not escapes or escapes[0].extra_cost >= slack:
                return
            if escapes[0].extra_cost > dearest:
                chosen, dearest = escapes, escapes[0].extra_cost
        staying = node.staying
        for extra_cost, index, ways, bans, route in chosen:
            if route:
                routes = (*node.routes[:index], route, *node.routes[index + 1 :])
                yield (
                    extra_cost,
                    _Node(node.hosts, routes, (*node.bans[:index], bans, *node.bans[index + 1 :]), staying),
                )
            staying |= {(index, ways)}

    def _escapes(self, node: _Node, part: int, excess: int) -> list[_Escape]:
        """Links of which at least one must leave the part, from the cheapest to move up."""
        finder = self._finder
        escapes = []
        for index, route in enumerate(node.routes):
            if part in route.takes:
                demand = finder.problem.demands[index]
                ways = finder.ways_onto(demand, route, part)
                if (index, ways) not in node.staying:
                    bans = node.bans[index].union(ways)
                    other = finder.best(demand, node.hosts, bans)
                    extra_cost = other.cost - route.cost if other else finder.problem.impossible
                    escapes.append(_Escape(extra_cost, index, ways, bans, other))
        escapes.sort()
        needed = []
        for escape in escapes:  # one whose leaving would not be enough is left out, as the rest still overfill it
            amount = node.routes[escape.index].takes[part]
            if amount < excess:
                excess -= amount
            else:
                needed.append(escape)
        return needed
