"""Real routes for all the partial placements of a beam at once, each on what its own earlier links have left."""

from __future__ import annotations

from ...libraries import np
from ..arrays import Ints, Mask
from .hops import Graph, pack, unpack
from .problem import Arcs, Demand, Problem


class Wiring:
    """It minds bandwidth alone. Latency, flows and kept paths are settled when a finished placement is routed again."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        ledger = problem.ledger
        usable = np.logical_or.reduce([demand.from_source.usable for demand in problem.demands])
        self._graph = graph = Graph(ledger, usable | usable[ledger.opposite], problem.candidates.transit)
        position = np.zeros(len(usable), dtype=np.intp)
        position[graph.arcs] = np.arange(len(graph.arcs))
        self._opposite = position[graph.arcs ^ 1]
        self._by_strain = np.argsort(problem.arc_strain[graph.arcs], kind="stable")
        self._rank = np.argsort(self._by_strain, kind="stable")
        # By the graph's arc and by partial placement.
        self._room = problem.room[graph.arcs, None].astype(np.min_scalar_type(problem.total_load))
        self._steps: dict[Demand, Ints] = {}  # by partial placement, the arcs of its path, then -1

    def extend(self, parents: Ints, hosts: Ints, placed: list[int], demands: list[Demand]) -> Ints:
        """Route the newest router's links. Returns what each placement pays beyond the shortest paths."""
        problem = self._problem
        self._room = self._room.take(parents, axis=1)
        self._steps = {demand: steps[parents] for demand, steps in self._steps.items()}
        extra = np.zeros(len(parents), dtype=np.int64)
        alive = np.ones(len(parents), dtype=bool)
        for demand in demands:
            sources, targets = hosts[:, demand.source], hosts[:, demand.target]
            lengths = self._lay(demand, sources, targets, alive)
            alive &= lengths > 0
            older = demand.other_end(placed[-1])
            extra += demand.weight * (lengths - demand.hops_from(older).between(hosts[:, older], hosts[:, placed[-1]]))
        for router in placed:
            waiting = sum(d.load_from(d.other_end(router)) for d in problem.demands_at[router] if d not in self._steps)
            if waiting:
                arcs, owners, _starts = self._entering(hosts[:, router])
                alive &= np.bincount(owners, self._room[arcs, owners], len(alive)) >= waiting
        return np.where(alive, extra, problem.impossible)

    def paths(self, row: int) -> list[Arcs]:
        steps = (self._steps[demand][row] for demand in self._problem.demands)
        return [tuple(self._graph.arcs[step[step >= 0]].tolist()) for step in steps]

    def _lay(self, demand: Demand, sources: Ints, targets: Ints, alive: Mask) -> Ints:
        graph, room, columns = self._graph, self._room, np.arange(len(sources))
        usable = pack(room >= demand.forward)
        usable &= (usable if demand.reverse == demand.forward else pack(room >= demand.reverse))[self._opposite]
        usable[~demand.from_source.usable[graph.arcs]] = 0
        starts = np.zeros((graph.size, len(sources)), dtype=bool)
        starts[sources, columns] = alive
        byte, bit = columns >> 3, (128 >> (columns & 7)).astype(np.uint8)
        levels, lengths, lost = [], np.zeros(len(sources), dtype=np.intp), alive
        for unreached in graph.spread(pack(starts), usable):
            levels.append(unreached.view(np.uint8))
            lost = alive & (levels[-1][targets, byte] & bit > 0)
            if not lost.any():
                break
            lengths += lost
        lengths[lost] = 0

        steps = self._steps[demand] = np.full((len(sources), lengths.max()), -1)
        at, open_arcs = targets.copy(), usable.view(np.uint8)
        for level in reversed(range(steps.shape[1])):
            walkers = np.flatnonzero(lengths > level)
            arcs, owners, firsts = self._entering(at[walkers])
            owners = walkers[owners]
            tails, bytes_ = graph.tails[arcs], byte[owners]
            leads_back = open_arcs[arcs, bytes_] & ~levels[level][tails, bytes_] & bit[owners] > 0
            if level:
                leads_back &= self._problem.candidates.transit[tails]
            chosen = self._by_strain[
                np.minimum.reduceat(np.where(leads_back, self._rank[arcs], len(self._rank) - 1), firsts)
            ]
            steps[walkers, level], at[walkers] = chosen, graph.tails[chosen]
            room[chosen, walkers] -= demand.forward
            room[self._opposite[chosen], walkers] -= demand.reverse
        return lengths

    def _entering(self, routers: Ints) -> tuple[Ints, Ints, Ints]:
        """The arcs into each of these routers in one run, whose each is, and where each one's arcs start."""
        first = self._graph.first[routers]
        counts = self._graph.first[routers + 1] - first
        starts = counts.cumsum() - counts
        owners = np.arange(len(routers)).repeat(counts)
        return np.arange(len(owners)) + (first - starts)[owners], owners, starts
