"""Places the virtual routers one by one, keeping the most promising partial placements in arrays.

A link is priced as if it had the substrate to itself, so every cost here is a lower bound.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ...libraries import np
from ..arrays import Ints
from .bottlenecks import Placements
from .problem import Demand, Problem


class Shortlist(NamedTuple):
    hosts: Ints  # a row for each placement, the cheapest first
    costs: Ints
    bounds: Ints
    floor: int  # no placement left off the list costs less
    rows: Ints


class Layer(Protocol):
    def extend(self, parents: Ints, hosts: Ints, router: int, demands: list[Demand]) -> Ints: ...


def placing_order(problem: Problem, first: int | None = None) -> list[int]:
    """Start with the fewest candidates, then go on to the router most tied to those placed."""
    choices = (problem.host_costs < problem.impossible).sum(axis=1).tolist()
    weights = [sum(demand.weight for demand in demands) for demands in problem.demands_at]
    ties = [0] * len(choices)
    waiting = list(range(len(choices)))
    order: list[int] = []
    while waiting:
        if order or first is None:
            router = min(
                waiting,
                key=lambda r: (
                    choices[r] > 1,
                    -ties[r] if choices[r] * 4 > max(choices) else -(2**62),
                    choices[r] if choices[r] * 4 <= max(choices) else 0,
                    -weights[r],
                ),
            )
        else:
            router = first
        waiting.remove(router)
        order.append(router)
        for demand in problem.demands_at[router]:
            ties[demand.other_end(router)] += demand.weight
    return order


class Beam:
    def __init__(self, problem: Problem, order: Sequence[int] | None = None, host_costs: Ints | None = None) -> None:
        order = order or placing_order(problem)
        self.problem, self.order = problem, order
        self._host_costs = problem.host_costs if host_costs is None else host_costs
        position = {router: step for step, router in enumerate(order)}
        self._onward = {
            router: [d for d in problem.demands_at[router] if position[d.other_end(router)] > position[router]]
            for router in order
        }
        self._outlook = {router: self._onward_costs(router) for router in order}

    def _onward_costs(self, router: int) -> Ints:
        """By host, the least that the links to later routers cost: each neighbour takes just one of them."""
        problem, demands = self.problem, self._onward[router]
        costs = np.zeros(problem.size, dtype=problem.cost_type)
        if demands:
            usable = np.logical_or.reduce([demand.hops_from(router).usable for demand in demands])
            neighbours = problem.ledger.sum_by_tail(usable)
            weights = np.array([0, *(demand.weight for demand in demands)]).cumsum()
            costs += 2 * weights[-1] - weights[np.minimum(neighbours, len(demands))]
            costs += sum(demand.change_cost for demand in demands if not demand.kept)
        return costs

    def search(self, width: int, cutoff: int | None = None, wiring=None, bottlenecks=()) -> Shortlist:
        """The placements that may cost less than the cutoff, or the best `width` of them."""
        problem = self.problem
        floor = cutoff = problem.impossible if cutoff is None else cutoff
        hosts = np.zeros((1, len(self.order)), dtype=np.intp)
        spent = np.zeros(1, dtype=np.int64)
        strain = np.zeros(1, dtype=np.int64)
        # For each router still to place, by partial placement and host: what putting it there would add.
        prices = {router: (self._host_costs[router] + self._outlook[router])[None] for router in self.order}
        cheapest = {router: price.min(axis=1).astype(np.int64) for router, price in prices.items()}
        alive = np.zeros(1, dtype=np.intp)
        for step, router in enumerate(self.order):
            placed = self.order[: step + 1]
            price = prices.pop(router)
            del cheapest[router]
            others = spent + sum(cheapest.values())
            bounds = price + np.minimum(others, problem.impossible).astype(price.dtype)[:, None]
            bounds[np.arange(len(hosts))[:, None], hosts[:, placed[:-1]]] = problem.impossible
            parents, chosen, least_dropped = self._select(bounds, strain, width * (4 if bottlenecks else 1), cutoff)
            floor = min(floor, least_dropped)
            if not len(parents):
                return Shortlist(hosts[:0], spent[:0], spent[:0], floor, alive[:0])
            added = price[parents if len(price) > 1 else 0, chosen] - self._outlook[router][chosen]
            hosts, spent, strain = hosts[parents], spent[parents] + added, strain[parents] + problem.host_strain[chosen]
            hosts[:, router] = chosen
            bound = bounds[parents, chosen].astype(np.int64)
            if wiring:
                back = [demand for demand in problem.demands_at[router] if demand not in self._onward[router]]
                extra = wiring.extend(alive[parents], hosts, placed, back)
                spent += extra
                bound += extra
            if bottlenecks:
                bound += Placements(problem, hosts, placed).penalties(bottlenecks)
            alive = np.lexsort((strain, bound))
            if len(alive) > width:
                floor = min(floor, int(bound[alive[width]]))
            alive = alive[:width][bound[alive[:width]] < cutoff]
            hosts, spent, strain = hosts[alive], spent[alive], strain[alive]
            if not len(alive):
                break
            self._update(prices, cheapest, parents[alive], router, chosen[alive])
        return Shortlist(hosts, spent, bound[alive], floor, alive)

    def _select(self, bounds: Ints, strain: Ints, width: int, cutoff: int) -> tuple[Ints, Ints, int]:
        """The parents and hosts of the best children, and the least bound among the rest."""
        flat = bounds.ravel()
        cells = np.flatnonzero(flat < cutoff)
        least_dropped = cutoff
        if len(cells) > width:
            values = flat[cells]
            least_dropped = int(np.partition(values, width)[width])
            sure, tied = cells[values < least_dropped], cells[values == least_dropped]
            parents, hosts = np.divmod(tied, self.problem.size)
            ranks = np.argsort(strain[parents] + self.problem.host_strain[hosts], kind="stable")
            cells = np.concatenate([sure, tied[ranks[: width - len(sure)]]])
        parents, hosts = np.divmod(cells, self.problem.size)
        return parents, hosts, least_dropped

    def _update(
        self, prices: dict[int, Ints], cheapest: dict[int, Ints], parents: Ints, router: int, chosen: Ints
    ) -> None:
        problem = self.problem
        links = {demand.other_end(router): demand for demand in self._onward[router]}
        rows = np.arange(len(parents))
        distinct, position = np.unique(chosen, return_inverse=True)
        for other, price in prices.items():
            clash = (router, other) in problem.vlan_clashes
            if len(price) == 1 and other not in links and not clash:
                cheapest[other] = cheapest[other][:1]
                continue
            price = price.take(parents if len(price) > 1 else np.zeros_like(parents), axis=0)
            if other in links:
                price += problem.link_costs(links[other], router, distinct).take(position, axis=0)
            if clash:
                lans = problem.ledger.customer_lans
                price[lans[chosen][:, None] == lans] = problem.impossible
            price[rows, chosen] = problem.impossible
            prices[other] = price
            cheapest[other] = np.minimum(price.min(axis=1), problem.impossible).astype(np.int64)
