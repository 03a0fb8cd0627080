"""The `auto` solver."""

from __future__ import annotations

from ..candidates import Candidates
from ..ledger import Ledger
from ..refusals import evident_refusal, explain_refusal
from ..request import Embedding, Refusal, Request
from .beam import Beam, placing_order
from .conflicts import ConflictSearch
from .paths import PathFinder
from .problem import Problem, Solution
from .routing import route_greedily


def solve(ledger: Ledger, request: Request) -> Embedding | Refusal:
    candidates = Candidates(ledger, request)
    if refusal := evident_refusal(candidates):
        return refusal
    problem = Problem(candidates)
    finder, beam = PathFinder(problem), Beam(problem, placing_order(problem))
    best: Solution | None = None
    cutoff, bound = problem.impossible, 0
    for width, tries, work in ((32, 8, 1000), (1000, 50, 20000)):
        shortlist = beam.search(width, cutoff)
        search = ConflictSearch(finder)
        for rank, (hosts, cost) in enumerate(zip(shortlist.hosts.tolist(), shortlist.costs.tolist(), strict=True)):
            search.add(tuple(hosts), cost)
            if rank < tries and cost <= cutoff and (routing := route_greedily(finder, tuple(hosts))):
                best = min(best or routing.solution(), routing.solution())
                cutoff = best.cost
        best = search.cheapest(cutoff, work) or best
        cutoff = best.cost if best else cutoff
        bound = max(bound, min(cutoff, shortlist.floor, search.bound))
        if bound >= cutoff:
            break
    if best is None:
        return explain_refusal(candidates, proved=bound >= problem.impossible)
    placement = problem.placement(best)
    reserved = ledger.booking_for(request.network, placement).reserved
    movement = best.cost - best.cost % problem.path_change_cost
    lower_bound = max(bound - movement, sum(demand.weight for demand in problem.demands)) * problem.cost_unit
    return Embedding(placement, reserved, lower_bound, optimal=bound >= best.cost and lower_bound == reserved)
