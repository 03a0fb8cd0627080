"""Why a request does not fit."""

from __future__ import annotations

from .candidates import Candidates
from .request import Refusal


def evident_refusal(candidates: Candidates) -> Refusal | None:
    """A proved refusal, when a virtual router has no host at all."""
    for name, hosts in sorted(candidates.hosts.items()):
        if not hosts.any():
            return Refusal(f"no router can host {name}", proved=True)
    return None


def explain_refusal(candidates: Candidates, *, proved: bool) -> Refusal:
    """The refusal of a solver that found no placement, with the requirement that stands in the way."""
    return evident_refusal(candidates) or Refusal("the links do not fit", proved)
