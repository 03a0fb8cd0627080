"""Admitting a request: choosing the solver, checking its answer, booking it, and making room where that is allowed."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from ..errors import CloisterError
from .auto import solver as auto
from .feasibility import violations
from .ledger import Ledger
from .request import Embedding, Refusal, Request, Solver


def solver_named(name: str, options: Mapping[str, Any] | None = None) -> Solver:
    if name == "auto":
        return auto.solve
    if name == "ilp":
        from . import ilp

        return ilp.solver(**(options or {}))
    if name == "annealing":
        from . import annealing

        return annealing.solver(**(options or {}))
    raise CloisterError(f"there is no solver called {name}; choose auto, ilp or annealing")


def admit(ledger: Ledger, request: Request, solver: Solver, *, immovable: Collection[str] = ()) -> Embedding | Refusal:
    outcome = solver(ledger, request)
    if isinstance(outcome, Embedding):
        if broken := violations(ledger, request.network, outcome.placement):
            raise AssertionError(str(broken[0]))
        ledger.book(request.network, outcome.placement)
    return outcome
