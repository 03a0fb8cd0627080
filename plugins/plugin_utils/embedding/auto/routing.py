"""Routes for all the links of given hosts, found quickly and with no promise of being the best."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from .paths import NOTHING, Parts, PathFinder, Route
from .problem import Arcs, Hosts, Solution


def solution_of(finder: PathFinder, hosts: Hosts, routes: Sequence[Route]) -> Solution:
    problem = finder.problem
    cost = sum(problem.host_costs.item(router, host) for router, host in enumerate(hosts))
    weight = sum(demand.weight for demand in problem.demands) // max(len(problem.demands), 1) or 1
    strain = weight * sum(map(problem.host_strain.item, hosts))
    return Solution(
        cost + sum(route.cost for route in routes),
        strain + sum(route.strain for route in routes),
        hosts,
        tuple(route.arcs for route in routes),
    )


class Routing:
    """Routes that fit together."""

    def __init__(self, finder: PathFinder, hosts: Hosts) -> None:
        self.finder, self.hosts = finder, hosts
        self.routes: dict[int, Route] = {}  # by demand
        self.obstacles: dict[int, Parts] = {}  # by demand, the full parts that it had to keep off
        self.taken = finder.hosting(hosts)

    def without(self, demands: Collection[int], hosts: Hosts) -> Routing:
        """A copy on these hosts, with these demands still to be laid."""
        copy = Routing(self.finder, hosts)
        for index, route in self.routes.items():
            if index not in demands:
                copy.add(index, route)
        self.finder.work += len(self.routes)
        return copy

    @property
    def fits(self) -> bool:
        return all(amount <= self.finder.room[part] for part, amount in self.taken.items())

    def overfilled_by(self, route: Route) -> list[int]:
        room, taken = self.finder.room, self.taken
        return [part for part, amount in route.takes.items() if taken.get(part, 0) + amount > room[part]]

    def add(self, index: int, route: Route) -> None:
        self.routes[index] = route
        for part, amount in route.takes.items():
            self.taken[part] = self.taken.get(part, 0) + amount

    def remove(self, index: int) -> Route:
        route = self.routes.pop(index)
        for part, amount in route.takes.items():
            self.taken[part] -= amount
        return route

    def lay(self, index: int) -> bool:
        """Add the best route that fits beside the others, if there is one."""
        finder, banned = self.finder, NOTHING
        demand = finder.problem.demands[index]
        while route := finder.best(demand, self.hosts, banned):
            finder.work += 1
            full = self.overfilled_by(route)
            if not full:
                self.add(index, route)
                return True
            banned = self.obstacles[index] = banned | finder.ways_onto(demand, route, full[0])
        return False

    @property
    def is_complete(self) -> bool:
        return len(self.routes) == len(self.finder.problem.demands)

    def solution(self) -> Solution:
        return solution_of(self.finder, self.hosts, [route for _index, route in sorted(self.routes.items())])


def route_greedily(finder: PathFinder, hosts: Hosts) -> Routing:
    """Lay the links one by one, until one finds no room."""
    routing = Routing(finder, hosts)
    for index in range(len(finder.problem.demands)):
        if not routing.lay(index):
            break
    return routing


def adopt(finder: PathFinder, hosts: Hosts, paths: Sequence[Arcs]) -> Routing:
    """Take over paths that heeded bandwidth alone, then give each link its best route beside the others."""
    routing = Routing(finder, hosts)
    demands = finder.problem.demands
    for index, (demand, arcs) in enumerate(zip(demands, paths, strict=True)):
        route = finder.route(demand, arcs)
        if finder.problem.is_in_time(demand.link, arcs) and not routing.overfilled_by(route):
            routing.add(index, route)
    for index in sorted(range(len(demands)), key=routing.routes.__contains__):
        if index in routing.routes:
            routing.remove(index)
        if not routing.lay(index):
            break
    return routing
