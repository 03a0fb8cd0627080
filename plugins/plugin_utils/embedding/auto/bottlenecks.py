"""What one congested placement teaches about all the others.

A bottleneck is a few physical links. Only so much fits through them, and every other virtual link must go round.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property

from ...libraries import np
from ..arrays import Ints, Mask
from .hops import FAR, HopTable
from .problem import Demand, Problem
from .routing import Routing

_MOST_ROUTERS_TO_SPLIT = 12
_LONGEST_DETOUR = 6  # hops beyond this are left out of the bound


class Placements:
    """Rows of hosts, of which only the columns of the placed routers count."""

    def __init__(self, problem: Problem, hosts: Ints, placed: Collection[int]) -> None:
        self.hosts, self.placed = hosts, placed
        self.demands = [demand for demand in problem.demands if demand.source in placed and demand.target in placed]
        self.sources = hosts.T[[demand.source for demand in self.demands]]
        self.targets = hosts.T[[demand.target for demand in self.demands]]

    @cached_property
    def hops(self) -> Ints:
        """By demand and placement."""
        ends = zip(self.demands, self.sources, self.targets, strict=True)
        return np.array([demand.from_source.between(sources, targets) for demand, sources, targets in ends])

    def penalties(self, bottlenecks: Iterable[Narrows | Cut]) -> Ints:
        """The least that each pays beyond its shortest paths. One detour may avoid them all, so the dearest counts."""
        worst = np.zeros(len(self.hosts), dtype=np.int64)
        for bottleneck in bottlenecks:
            np.maximum(worst, bottleneck.penalties(self), out=worst)
        return worst


class Narrows:
    """A bottleneck with a way round."""

    def __init__(self, problem: Problem, links: list[int], demands: list[Demand], around: HopTable) -> None:
        self._around = around
        # A kept path is priced at its own length, which may be a detour already.
        self._weights = {demand: demand.weight for demand in demands if not demand.kept}
        self._capacity = sum(map(problem.weight_that_fits, links))

    def penalties(self, placements: Placements) -> Ints:
        weights = [self._weights.get(demand, 0) for demand in placements.demands]
        penalties = np.zeros(len(placements.hosts), dtype=np.int64)
        if sum(weights) > self._capacity:
            detours = self._around.between(placements.sources, placements.targets) - placements.hops
            column = np.array(weights)[:, None]
            # What does not fit pays for the first hop of its detour, and likewise for the second, and so on.
            for length in range(1, _LONGEST_DETOUR + 1):
                excess = (column * (detours >= length)).sum(axis=0) - self._capacity
                if excess.max() <= 0:
                    break
                penalties += np.maximum(excess, 0)
        return penalties


class Cut:
    """A bottleneck with no way round, between the routers `inside` and the rest."""

    def __init__(self, problem: Problem, links: list[int], demands: list[Demand], inside: Mask) -> None:
        self._problem, self._demands, self.inside = problem, demands, inside
        ends = inside[problem.ledger.arc_tail].reshape(-1, 2)
        self.links = [link for link in links if ends[link, 0] != ends[link, 1]]
        self.capacity = sum(map(problem.weight_that_fits, self.links))
        # It foresees what the unplaced routers will add, by listing every way to put some routers on its two sides.
        by_weight = sorted(range(len(problem.names)), key=lambda router: -problem.weight_at[router])
        routers = by_weight[:_MOST_ROUTERS_TO_SPLIT]
        self._bits = np.zeros(len(problem.names), dtype=np.intp)
        self._bits[routers] = 1 << np.arange(len(routers))
        splits = np.arange(1 << len(routers))
        within = splits[:, None] & self._bits > 0
        allowed = problem.host_costs[routers] < problem.impossible
        possible = np.ones(len(splits), dtype=bool)
        for side, members in ((allowed & inside, within[:, routers]), (allowed & ~inside, ~within[:, routers])):
            possible &= (side.any(axis=1) >= members).all(axis=1) & (members.sum(axis=1) <= side.any(axis=0).sum())
        crossing = self._crossing(within, routers)
        self.least_crossing = int(crossing[possible].min(initial=problem.impossible))
        self._splits = splits[possible & (crossing <= self.capacity)]

    def penalties(self, placements: Placements) -> Ints:
        within = self.inside[placements.hosts]
        known = int(self._bits[list(placements.placed)].sum())
        can_go_on = np.zeros(self._bits.sum() + 1, dtype=bool)
        can_go_on[self._splits & known] = True
        fits = can_go_on[within @ self._bits & known]
        if len(self._bits) > _MOST_ROUTERS_TO_SPLIT:
            fits &= self._crossing(within, placements.placed) <= self.capacity
        return np.where(fits, 0, self._problem.impossible)

    def _crossing(self, within: Mask, routers: Collection[int]) -> Ints:
        demands = [demand for demand in self._demands if demand.source in routers and demand.target in routers]
        crosses = within[:, [demand.source for demand in demands]] != within[:, [demand.target for demand in demands]]
        return crosses @ np.array([demand.weight for demand in demands], dtype=np.int64)


def bottleneck_behind(routing: Routing, index: int) -> Narrows | Cut:
    """The full links that made this demand go round, or left it with no route."""
    problem = routing.finder.problem
    stuck = problem.demands[index]
    usable = stuck.from_source.usable | stuck.from_target.usable
    links = sorted({part // 2 for part in routing.obstacles.get(index, ()) if part < len(usable)})
    demands = [
        d for d in problem.demands if d.from_source is stuck.from_source or (d.from_source.usable <= usable).all()
    ]
    usable.reshape(-1, 2)[links] = False
    around = HopTable(problem.ledger, usable, np.ones(problem.size, dtype=bool), None)
    source, target = routing.hosts[stuck.source], routing.hosts[stuck.target]
    sides = around.rows(np.array([source, target])) != FAR
    if sides[0, target]:
        return Narrows(problem, links, demands, around)
    return Cut(problem, links, demands, min(sides, key=np.count_nonzero))
