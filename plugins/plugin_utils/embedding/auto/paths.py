"""The best path for one link, and what it takes of the parts that the request could overfill."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import NamedTuple

from ...libraries import np
from ...model.flow_counts import TRANSIT_FLOWS
from .hops import FAR, HopTable
from .problem import Arcs, Demand, Hosts, Problem
from .strain import MAX_ARC_STRAIN

# A part is an arc, or the flow table of a router, numbered after the arcs.
Parts = frozenset[int]
NOTHING: Parts = frozenset()


class Route(NamedTuple):
    cost: int
    strain: int
    arcs: Arcs
    takes: dict[int, int]  # by part


class PathFinder:
    """Remembers every answer, since placements share most of their links' ends. `work` counts the steps taken."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.work = 0
        ledger = problem.ledger
        self._first_table = len(ledger.arc_ports)
        room = problem.room
        self.room: list[int] = np.concatenate([room, ledger.flows_free]).tolist()
        self._scarce: list[bool] = np.concatenate([room < problem.total_load, problem.short_of_flows]).tolist()
        # A memoryview gives plain numbers one at a time, with none of an array's overhead.
        self._strain = problem.arc_strain.data
        self._heads = ledger.arc_head.data
        self._latencies = ledger.arc_latency.data
        self._transit: list[bool] = problem.candidates.transit.tolist()
        self._routes: dict[tuple[Demand, int, int, Parts], Route | None] = {}
        self._paths: dict[tuple[HopTable, int, int, Parts], Arcs | None] = {}
        self._guides: dict[tuple[HopTable, int], memoryview] = {}

    def hosting(self, hosts: Hosts) -> dict[int, int]:
        """What the virtual routers themselves take."""
        tables = zip((self._first_table + host for host in hosts), self.problem.hosting_flows, strict=True)
        return {part: flows for part, flows in tables if self._scarce[part]}

    def best(self, demand: Demand, hosts: Hosts, banned: Parts = NOTHING) -> Route | None:
        """The cheapest route that avoids the banned parts, and of those the one with least strain."""
        key = demand, hosts[demand.source], hosts[demand.target], banned
        self.work += 1
        if key not in self._routes:
            arcs = self._kept(*key) or self._shortest(*key)
            self._routes[key] = self.route(demand, arcs) if arcs else None
        return self._routes[key]

    def route(self, demand: Demand, arcs: Arcs) -> Route:
        scarce = self._scarce
        if self.problem.is_symmetric:  # the two arcs of a link fill together, so one stands for both
            takes = {arc & ~1: demand.forward for arc in arcs if scarce[arc]}
        else:
            takes = {arc: demand.forward for arc in arcs if scarce[arc]}
            takes.update((arc ^ 1, demand.reverse) for arc in arcs if scarce[arc ^ 1])
        strain = self._strain[arcs[-1]]
        for arc in arcs[:-1]:
            strain += self._strain[arc]
            if scarce[table := self._first_table + self._heads[arc]]:
                takes[table] = TRANSIT_FLOWS
        self.work += 3
        return Route(demand.cost_of(arcs), strain * demand.weight, arcs, takes)

    def ways_onto(self, demand: Demand, route: Route, part: int) -> Parts:
        """What to ban so that the link no longer loads this part as the route does."""
        if part >= self._first_table:
            return frozenset({part})
        if demand.forward == demand.reverse:
            return frozenset({part, part ^ 1})
        return frozenset({part if part in route.arcs else part ^ 1})

    def _kept(self, demand: Demand, source: int, target: int, banned: Parts) -> Arcs | None:
        arcs = demand.kept
        if not arcs or (self._heads[arcs[0] ^ 1], self._heads[arcs[-1]]) != (source, target):
            return None
        tables = (self._first_table + self._heads[arc] for arc in arcs[:-1])
        return arcs if banned.isdisjoint(arcs) and banned.isdisjoint(tables) else None

    def _shortest(self, demand: Demand, source: int, target: int, banned: Parts) -> Arcs | None:
        key = demand.from_source, source, target, banned
        if key not in self._paths:
            self._paths[key] = self._search(demand, source, target, banned)
        return self._paths[key]

    def _search(self, demand: Demand, source: int, target: int, banned: Parts) -> Arcs | None:
        """A*. Under a latency limit a router is visited again whenever a longer way reaches it sooner."""
        if (demand.guide, target) not in self._guides:
            self._guides[demand.guide, target] = demand.guide.row(target)
        to_go = self._guides[demand.guide, target]
        usable, limit = demand.from_source.usable.data, demand.link.max_latency
        exits, hop = self.problem.ledger.exits, MAX_ARC_STRAIN * self.problem.size
        soonest: dict[int, int] = {}
        # Most exits lead away from the target and are never needed, so they wait for a second turn, one hop dearer.
        queue: list[tuple[int, int, int, Arcs, bool]] = [(to_go[source] * hop, 0, source, (), True)]
        while queue:
            estimate, delay, router, arcs, is_first_turn = heappop(queue)
            if router == target:
                return arcs
            if is_first_turn:
                is_closed = arcs and (not self._transit[router] or self._first_table + router in banned)
                if is_closed or soonest.get(router, delay + 1) <= delay:
                    continue
                soonest[router] = delay
                heappush(queue, (estimate + hop, delay, router, arcs, False))
            left = to_go[router]
            spent = estimate - (left - is_first_turn) * hop
            self.work += 1 + len(exits[router]) // 16
            for arc, head in exits[router]:
                if (to_go[head] < left) is is_first_turn and usable[arc] and arc not in banned and to_go[head] != FAR:
                    later = 0 if limit is None else delay + self._latencies[arc]
                    if later < soonest.get(head, (limit or 0) + 1):
                        heappush(
                            queue, (spent + self._strain[arc] + to_go[head] * hop, later, head, (*arcs, arc), True)
                        )
        return None
