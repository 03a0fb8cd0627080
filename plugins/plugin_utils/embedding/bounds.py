"""How little a network could reserve, without placing it."""

from __future__ import annotations

from ..model.network import Network
from .auto.beam import Beam
from .auto.problem import Problem
from .candidates import Candidates
from .ledger import Ledger
from .request import Request

_CELLS = 2**15  # the beam's width times the physical routers, which is what its time follows
_LEAST_WIDTH = 8


def lower_bound(ledger: Ledger, network: Network) -> int:
    """A load that no placement of this network, which must not be booked, stays under."""
    problem = Problem(Candidates(ledger, Request(network)))
    cost = Beam(problem).search(max(_CELLS // problem.size, _LEAST_WIDTH)).bound
    if cost >= problem.impossible:  # it does not fit, so any bound is true: give the plainest
        cost = sum(demand.weight for demand in problem.demands)
    return cost * problem.cost_unit
