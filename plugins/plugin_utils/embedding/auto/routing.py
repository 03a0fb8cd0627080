"""Routes for all the links of given hosts, found quickly and with no promise of being the best."""

from __future__ import annotations

from collections.abc import Sequence

from .paths import NOTHING, PathFinder, Route
from .problem import Hosts, Solution

_ATTEMPTS = 3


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
        self.taken = finder.hosting(hosts)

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
            banned = banned.union(*(finder.ways_onto(demand, route, part) for part in full))
        return False

    def solution(self) -> Solution:
        return solution_of(self.finder, self.hosts, [route for _index, route in sorted(self.routes.items())])


def route_greedily(finder: PathFinder, hosts: Hosts) -> Routing | None:
    """Lay the links one by one. One that finds no room goes first in the next attempt."""
    order = list(range(len(finder.problem.demands)))
    for _attempt in range(_ATTEMPTS):
        routing = Routing(finder, hosts)
        stuck = next((index for index in order if not routing.lay(index)), None)
        if stuck is None:
            return routing
        order.remove(stuck)
        order.insert(0, stuck)
    return None
