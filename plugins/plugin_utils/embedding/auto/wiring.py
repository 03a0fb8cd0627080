"""Real routes for all the partial placements of a beam at once, each on what its own earlier links have left."""

from __future__ import annotations

from collections.abc import Sequence

from ...libraries import np
from ..arrays import Bits, Ints, Mask
from .hops import Bitsets, Graph, pack
from .problem import Arcs, Demand, Problem
from .strain import remoteness

_DETOUR_WORTH_WAITING_FOR = 1  # in hops, once most placements have their path


class Wiring:
    """It minds bandwidth alone. Latency, flows and kept paths are settled when a placement is adopted."""

    def __init__(self, problem: Problem) -> None:
        self._problem, ledger = problem, problem.ledger
        usable = np.logical_or.reduce([demand.from_source.usable for demand in problem.demands])
        usable |= usable[ledger.opposite]
        self.remoteness = remoteness(ledger, usable)
        self._graph = graph = Graph(ledger, usable, problem.candidates.transit, problem.arc_strain)
        # From here on, an arc is its position in the graph.
        position = np.zeros(len(usable), dtype=np.intp)
        position[graph.arcs] = np.arange(len(graph.arcs))
        self._opposite = position[graph.arcs ^ 1]
        self._room = problem.room[graph.arcs, None].astype(np.min_scalar_type(problem.total_load))  # by placement too
        self._steps: dict[Demand, Ints] = {}  # by placement, the arcs of its path and then -1

    def extend(self, parents: Ints, hosts: Ints, placed: Sequence[int]) -> Ints:
        """Route the newest router's links. Returns what each placement pays beyond the shortest paths."""
        problem, newest = self._problem, placed[-1]
        self._room = self._room.take(parents, axis=1)
        self._steps = {demand: steps.take(parents, axis=0) for demand, steps in self._steps.items()}
        extra, alive = np.zeros(len(parents), dtype=np.int64), np.ones(len(parents), dtype=bool)
        for demand in problem.demands_at[newest]:
            if (older := demand.other_end(newest)) in placed:
                shortest = demand.hops_from(older).between(hosts[:, older], hosts[:, newest])
                lengths = self._lay(demand, hosts[:, demand.source], hosts[:, demand.target], shortest, alive)
                alive &= lengths > 0
                extra += demand.weight * np.maximum(lengths - shortest, 0)
        return np.where(alive & self._can_go_on(hosts, placed), extra, problem.impossible)

    def paths(self, row: int) -> list[Arcs]:
        steps = (self._steps[demand][row] for demand in self._problem.demands)
        return [tuple(self._graph.arcs[step[step >= 0]].tolist()) for step in steps]

    def _can_go_on(self, hosts: Ints, placed: Sequence[int]) -> Mask:
        """Whether the links of each host still have room for what its guest is yet to receive."""
        fine = np.ones(len(hosts), dtype=bool)
        for router in placed:
            waiting = [demand for demand in self._problem.demands_at[router] if demand not in self._steps]
            if waiting:
                arcs, owners = self._graph.entering(hosts[:, router])
                spare = np.bincount(owners, self._room.take(arcs * len(hosts) + owners), len(hosts))
                fine &= spare >= sum(demand.load_from(demand.other_end(router)) for demand in waiting)
        return fine

    def _lay(self, demand: Demand, sources: Ints, targets: Ints, shortest: Ints, alive: Mask) -> Ints:
        """Book a shortest path with room in each living placement. Returns its length, or 0 where there is none."""
        graph, bits = self._graph, Bitsets(len(sources))
        usable = pack(self._room >= demand.forward)
        usable &= (usable if demand.reverse == demand.forward else pack(self._room >= demand.reverse))[self._opposite]
        usable[~demand.from_source.usable[graph.arcs]] = 0
        levels, lost = [], alive
        lengths = np.zeros(len(sources), dtype=np.intp)
        few = np.count_nonzero(alive) // 4
        for level, unreached in enumerate(graph.spread(bits.one_each(graph.size, sources, alive), usable)):
            levels.append(unreached)
            lost = bits.test(unreached, targets) & alive
            if np.count_nonzero(lost) <= few and (shortest[lost] + _DETOUR_WORTH_WAITING_FOR <= level).all():
                break
            lengths += lost
        lengths[lost] = 0
        self._walk_back(demand, targets, lengths, levels, usable)
        return lengths

    def _walk_back(self, demand: Demand, targets: Ints, lengths: Ints, levels: list[Bits], usable: Bits) -> None:
        """From each target, step to a router that was reached one hop sooner, by the arc with least strain."""
        graph, bits, at = self._graph, Bitsets(len(targets)), targets.copy()
        steps = self._steps[demand] = np.full((len(targets), lengths.max()), -1)
        for level in reversed(range(steps.shape[1])):
            leading_back = usable & ~levels[level].take(graph.tails, axis=0)
            if level:
                leading_back[graph.dead_ends] = 0
            walkers = np.flatnonzero(lengths > level)
            arcs, owners = graph.entering(at[walkers])
            ways = np.flatnonzero(bits.test(leading_back, arcs, walkers[owners]))
            chosen = arcs[ways[owners[ways].searchsorted(np.arange(len(walkers)))]]
            steps[walkers, level], at[walkers] = chosen, graph.tails[chosen]
        owners, positions = np.nonzero(steps >= 0)
        arcs = steps[owners, positions]
        self._room[arcs, owners] -= demand.forward
        self._room[self._opposite[arcs], owners] -= demand.reverse
