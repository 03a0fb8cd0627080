"""What every solver is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..model.network import Network
from ..model.placement import Placement
from .ledger import Ledger


@dataclass(frozen=True)
class Request:
    """`fixed` must be kept. Of `previous`, as many hosts as possible are kept, then as many paths.

    Both may be partial, and name only routers, links and ports that exist. `previous` may break any rule.
    """

    network: Network
    fixed: Placement | None = None
    previous: Placement | None = None
    is_trial: bool = False  # one of many, so a solver may give up sooner, and nobody reads why it refused


@dataclass(frozen=True)
class Embedding:
    placement: Placement
    reserved: int  # a load, like `lower_bound`
    lower_bound: int
    optimal: bool
    moved: tuple[Placement, ...] = ()  # the new places of networks that made room


@dataclass(frozen=True)
class Refusal:
    reason: str
    proved: bool  # false when the search gave up

    def __str__(self) -> str:
        return f"{self.reason} ({'proved' if self.proved else 'the search gave up, so a placement may exist'})"


# A solver leaves the ledger as it found it.
Solver = Callable[[Ledger, Request], Embedding | Refusal]
