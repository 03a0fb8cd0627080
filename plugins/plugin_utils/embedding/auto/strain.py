"""Tie-breaks among placements of equal cost."""

from __future__ import annotations

from ...libraries import np
from ..arrays import Ints, Mask
from ..ledger import Ledger

_STEPS = 64
MAX_ARC_STRAIN = _STEPS**2


def arc_strain(ledger: Ledger) -> Ints:
    """It grows with the square of the load, so two half-full links are better than a full one."""
    fullness = _fullness(ledger.arc_free, ledger.arc_capacity)
    return np.maximum(fullness, fullness[ledger.opposite]) ** 2


def host_strain(ledger: Ledger) -> Ints:
    """A host is as loaded as its own throughput and the mean of its links."""
    own = _fullness(ledger.router_free, ledger.router_capacity)
    links = ledger.sum_by_tail(_fullness(ledger.arc_free, ledger.arc_capacity))
    return 2 * (own**2 + (links // np.maximum(np.diff(ledger.first_arc), 1)) ** 2)


def remoteness(ledger: Ledger, usable: Mask) -> Ints:
    """On the scale of strain, and high for a host with few routers within two hops to put its neighbours on."""
    exits = ledger.sum_by_tail(usable)
    return 128 * MAX_ARC_STRAIN // (8 + ledger.sum_by_tail(exits[ledger.arc_head] * usable))


def _fullness(free: Ints, capacity: Ints) -> Ints:
    return np.clip((capacity - free) // (capacity // _STEPS + 1), 0, _STEPS)
