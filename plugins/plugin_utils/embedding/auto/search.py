from __future__ import annotations

import os

from ...libraries import np
from .beam import Beam, placing_order
from .bottlenecks import Placements, bottleneck_behind
from .conflicts import route_exactly
from .paths import PathFinder
from .problem import Problem, Solution
from .routing import Routing, adopt, route_greedily
from .wiring import Wiring


def P(name, default):
    return int(os.environ.get(name, default))


class Search:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.finder = PathFinder(problem)
        self.beam = Beam(problem, placing_order(problem))
        self.best: Solution | None = None
        self.bound = 0
        self.bottlenecks = []
        self._seen = set()
        self.settled = {}

    @property
    def cutoff(self):
        return self.best.cost if self.best else self.problem.impossible

    @property
    def is_proved(self):
        return self.bound >= self.cutoff

    def offer(self, solution):
        if solution and (self.best is None or solution < self.best):
            self.best = solution

    def run(self, effort):
        problem = self.problem
        self.glance()
        if self.is_proved:
            return
        small = len(problem.names) <= 6
        if small:
            self.prove(P("W1", 256), P("K1", 1500))
            if self.is_proved:
                return
        self.construct(self.beam, P("C1", 128))
        for _round in range(3 if small else 1):
            if not self.is_proved:
                self.prove(P("W2", 2048), P("K2", 10000) if small else 2000)
        hubs = sorted(range(len(problem.names)), key=lambda r: -sum(d.weight for d in problem.demands_at[r]))
        for hub in hubs[: P("NH", 1)]:
            if not self.is_proved:
                self.construct(Beam(problem, placing_order(problem, hub)), min(P("C2", 1024), 600000 // problem.size))

    def any_solution(self):
        self.glance()
        if not self.best and not self.is_proved:
            self.construct(self.beam, 64)
        return self.best

    def glance(self):
        shortlist = self.beam.search(P("W0", 32), self.cutoff)
        self.bound = min([shortlist.floor, *shortlist.bounds[:1].tolist()])
        for hosts, bound in zip(shortlist.hosts[: P("T0", 8)].tolist(), shortlist.bounds.tolist()):
            if bound <= self.cutoff:
                routing = route_greedily(self.finder, tuple(hosts))
                self.offer(routing.is_complete and routing.solution())
                if not self.best:
                    break

    def construct(self, beam, width):
        wiring = Wiring(self.problem)
        shortlist = beam.search(width, min(self.cutoff + 1, self.problem.impossible), wiring)
        for hosts, row in zip(shortlist.hosts[: P("T1", 6)].tolist(), shortlist.rows.tolist()):
            routing = adopt(self.finder, tuple(hosts), wiring.paths(row))
            self.offer(routing.is_complete and routing.solution())

    def prove(self, width, work):
        problem, finder = self.problem, self.finder
        last = finder.work + work
        shortlist = self.beam.search(width, self.cutoff, bottlenecks=self.bottlenecks)
        hosts, bounds = shortlist.hosts, shortlist.bounds
        everyone = range(len(problem.names))
        placements = Placements(problem, hosts, everyone)
        waiting = np.ones(len(hosts), dtype=bool)
        tried = set()
        while finder.work < last and (rows := np.flatnonzero(waiting & (bounds < self.cutoff))).size:
            row = rows[bounds[rows].argmin()]
            choice = tuple(hosts[row].tolist())
            if bounds[row] > shortlist.floor + P("OVER", 0):
                break
            if row not in tried and len(rows) > P("LM", 12) and choice not in self.settled:
                tried.add(row)
                routing = route_greedily(finder, choice)
                self.offer(routing.is_complete and routing.solution())
                for bottleneck in self._bottlenecks_of(routing):
                    finder.work += 150
                    raised = shortlist.costs + bottleneck.penalties(placements)
                    if (raised > bounds).any():
                        self.bottlenecks.append(bottleneck)
                        bounds = np.maximum(bounds, raised)
                    if bounds[row] >= self.cutoff:
                        break
                continue
            if self.settled.get(choice, 0) < self.cutoff:
                solution, self.settled[choice] = route_exactly(finder, choice, self.cutoff, (last - finder.work) // 2)
                self.offer(solution)
            waiting[row] = False
            bounds[row] = max(bounds[row], self.settled[choice])
        self.bound = max(self.bound, int(bounds.min(initial=min(shortlist.floor, self.cutoff))))

    def _bottlenecks_of(self, routing: Routing):
        for index, parts in reversed(routing.obstacles.items()):
            demand = self.problem.demands[index]
            if index in routing.routes and routing.routes[index].cost == self.finder.best(demand, routing.hosts).cost:
                continue
            if (parts, demand.from_source) not in self._seen and max(parts) < self.finder.first_table:
                self._seen.add((parts, demand.from_source))
                yield bottleneck_behind(routing, index)
