"""How little a network could reserve, without placing it."""

from __future__ import annotations

from ..model.network import Network
from .auto.beam import Beam
from .auto.problem import Problem
from .candidates import Candidates
from .ledger import Ledger
from .request import Request

_WIDTH = 256


def lower_bound(ledger: Ledger, network: Network) -> int:
    """A load that no placement of this network, which must not be booked, stays under."""
    problem = Problem(Candidates(ledger, Request(network)))
    cost = Beam(problem).search(_WIDTH).bound
    if cost >= problem.impossible:  # it does not fit, so any bound is true: give the plainest
        cost = sum(demand.weight for demand in problem.demands)
    return cost * problem.cost_unit
