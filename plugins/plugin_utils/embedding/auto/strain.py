"""The tie-break among placements of equal cost: how much each one strains parts that are loaded already."""

from __future__ import annotations

import os

from ...libraries import np
from ..arrays import Ints
from ..ledger import Ledger

_STEPS = 64
MAX_STRAIN = 16 * _STEPS**2
HW = int(os.environ.get("HW", 2))
PW = int(os.environ.get("PW", 2))


def arc_strain(ledger: Ledger) -> Ints:
    fullness = _fullness(ledger.arc_free, ledger.arc_capacity)
    return np.maximum(fullness, fullness[ledger.opposite]) ** 2


def host_strain(ledger: Ledger) -> Ints:
    own = _fullness(ledger.router_free, ledger.router_capacity)
    links = ledger.sum_by_tail(_fullness(ledger.arc_free, ledger.arc_capacity)) // np.maximum(
        np.diff(ledger.first_arc), 1
    )
    return HW * own**2 + PW * links**2


def _fullness(free: Ints, capacity: Ints) -> Ints:
    return np.clip((capacity - free) // (capacity // _STEPS + 1), 0, _STEPS)
