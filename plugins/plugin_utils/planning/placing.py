"""Places a whole site. What did not change is booked first, so only what changed ever has to give way."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ..embedding.admission import admit
from ..embedding.feasibility import violations
from ..embedding.ledger import Booking, Ledger
from ..embedding.request import Embedding, Refusal, Request, Solver
from ..errors import MistakesFound
from ..model.network import Network
from ..model.placement import Placement
from .standing import Standing

Progress = Callable[[str], None]

# One network can take what another needs, so those refused go first in the next round.
_ROUNDS = 4


@dataclass
class Outcome:
    embeddings: dict[str, Embedding] = field(default_factory=dict)
    refusals: dict[str, Refusal] = field(default_factory=dict)


def place(
    ledger: Ledger, standings: Sequence[Standing], new: Sequence[Network], solver: Solver, progress: Progress
) -> Outcome:
    """Book every network that fits. New ones are not tried while a placed one is refused."""
    unedited = sorted((s for s in standings if not s.edited), key=lambda s: (s.intent_changed, s.network.movable))
    repairs = [request for standing in unedited if (request := _book_what_fits(ledger, standing))]
    edited = [standing for standing in standings if standing.edited]
    requests = _book_edits(ledger, edited) + repairs

    immovable = {standing.network.name for standing in edited}
    outcome = _admit_in_best_order(ledger, requests, solver, immovable, progress)
    if not outcome.refusals:
        added = _admit_in_best_order(ledger, [Request(network) for network in new], solver, immovable, progress)
        outcome = Outcome(outcome.embeddings | added.embeddings, added.refusals)
    return outcome


def _book_what_fits(ledger: Ledger, standing: Standing) -> Request | None:
    """A network that no longer fits whole keeps its hold on the rest until its repair."""
    network, placement = standing.network, standing.placement
    if not violations(ledger, network, placement):
        ledger.book(network, placement)
        return None
    ledger.book(network, _extended(ledger, network, Placement(network.name), placement))
    return Request(network, previous=placement)


def _book_edits(ledger: Ledger, standings: Sequence[Standing]) -> list[Request]:
    """An edit may cause its own links to be rerouted, but never moves another router."""
    requests, mistakes = [], []
    for standing in standings:
        network, written = standing.network, standing.placement
        paths = {ends: path for ends, path in written.paths.items() if ends in standing.edited}
        anchored = standing.edited.union(*paths)
        hosts = {
            router: host
            for router, host in written.hosts.items()
            if router in anchored or _fits(ledger, network, Placement(network.name, {router: host}))
        }
        fixed = Placement(network.name, hosts, paths)
        if broken := violations(ledger, network, fixed, partial=True):
            mend = "change this edit, or take it back"
            mistakes += [standing.mistake(violation.subject, f"{violation}; {mend}") for violation in broken]
            continue
        kept = ledger.book(network, _extended(ledger, network, fixed, written)).placement
        if (len(kept.hosts), len(kept.paths)) != (len(network.routers), len(network.links)):
            requests.append(Request(network, fixed, written))
    if mistakes:
        raise MistakesFound(mistakes)
    return requests


def _fits(ledger: Ledger, network: Network, placement: Placement) -> bool:
    return not violations(ledger, network, placement, partial=True)


def _extended(ledger: Ledger, network: Network, base: Placement, wanted: Placement) -> Placement:
    """`base`, with each further entry of `wanted` that still fits."""
    for router, host in sorted(wanted.hosts.items()):
        longer = Placement(network.name, {router: host, **base.hosts}, base.paths)
        base = longer if _fits(ledger, network, longer) else base
    for ends, path in sorted(wanted.paths.items()):
        longer = Placement(network.name, base.hosts, {ends: path, **base.paths})
        base = longer if _fits(ledger, network, longer) else base
    return base


def _admit_in_best_order(
    ledger: Ledger, requests: list[Request], solver: Solver, immovable: set[str], progress: Progress
) -> Outcome:
    names = {request.network.name for request in requests}
    without_them = {name: booking for name, booking in ledger.bookings.items() if name not in names}
    held_by_others = len(ledger.bookings) - len(without_them) > 1
    best = outcome = _admit_each(ledger, requests, solver, immovable, progress)
    best_bookings = dict(ledger.bookings)
    for round_number in range(1, _ROUNDS):
        reordered = sorted(requests, key=lambda request: request.network.name not in outcome.refusals)
        # The same order is worth a second round only for repairs, which then give up what they held.
        if not best.refusals or (reordered == requests and (round_number > 1 or not held_by_others)):
            break
        requests = reordered
        _restore(ledger, without_them)
        outcome = _admit_each(ledger, requests, solver, immovable, progress)
        if len(outcome.refusals) < len(best.refusals):
            best, best_bookings = outcome, dict(ledger.bookings)
    _restore(ledger, best_bookings)
    return best


def _admit_each(
    ledger: Ledger, requests: Sequence[Request], solver: Solver, immovable: set[str], progress: Progress
) -> Outcome:
    outcome = Outcome()
    waiting = {request.network.name for request in requests}
    for count, request in enumerate(requests, 1):
        name = request.network.name
        progress(f"placing {name}, {count} of {len(requests)}")
        if name in ledger.bookings:
            ledger.release(name)
        result = admit(ledger, request, solver, immovable=immovable | waiting)
        waiting.remove(name)
        if isinstance(result, Refusal):
            outcome.refusals[name] = result
        else:
            outcome.embeddings[name] = result
    return outcome


def _restore(ledger: Ledger, bookings: Mapping[str, Booking]) -> None:
    for name, booking in list(ledger.bookings.items()):
        if bookings.get(name) is not booking:
            ledger.release(name)
    for name, booking in bookings.items():
        if name not in ledger.bookings:
            ledger.restore(booking)
