"""How little a network could reserve, without placing it."""

from __future__ import annotations

from ..model.network import Network
from .auto.beam import Beam, placing_order
from .auto.problem import Problem
from .candidates import Candidates
from .ledger import Ledger
from .request import Request

_WIDTH = 256


def lower_bound(ledger: Ledger, network: Network) -> int:
    """A load that no placement of this network, which must not be booked, stays under."""
    problem = Problem(Candidates(ledger, Request(network)))
    shortlist = Beam(problem, placing_order(problem)).search(_WIDTH, problem.impossible)
    cost = min([shortlist.floor, *shortlist.costs[:1].tolist()])
    if cost >= problem.impossible:  # it does not fit, so any bound is true: give the plainest
        cost = sum(demand.weight for demand in problem.demands)
    return cost * problem.cost_unit
