"""Making room for a refused request by moving a few `movable` networks."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from heapq import heappop, heappush

from ..libraries import np
from .candidates import Candidates
from .ledger import Booking, Ledger
from .request import Embedding, Refusal, Request, Solver

_SUSPECTS = 8  # networks considered for each request that does not fit
_ATTEMPTS_A_MOVE = 16


def make_room(
    ledger: Ledger, request: Request, solver: Solver, refusal: Refusal, immovable: Collection[str]
) -> Embedding | Refusal:
    """Like a solver, it leaves the ledger as it found it. Fewer moves are tried before more."""
    max_moves = ledger.substrate.policy.max_moves
    movable = [name for name, held in sorted(ledger.bookings.items()) if held.network.movable and name not in immovable]
    if not max_moves or not movable:
        return refusal
    with _lifted(ledger, movable):
        alone = solver(ledger, request)
    if isinstance(alone, Refusal):
        return Refusal(f"even with the movable networks out of the way, {alone.reason}", alone.proved)

    # Each entry is a number of moves, how far down the lists of suspects they were, and the networks to move.
    queue: list[tuple[int, int, tuple[str, ...]]] = []
    sure = _in_the_way(ledger, ledger.booking_for(request.network, alone.placement), movable)
    if 0 < len(sure) <= max_moves:
        queue.append((len(sure), 0, sure))
    for rank, name in enumerate(_suspects(ledger, request, movable), 1):
        heappush(queue, (1, rank, (name,)))
    tried: dict[int, set[frozenset[str]]] = {}
    while queue:
        count, doubt, names = heappop(queue)
        alike = tried.setdefault(count, set())
        if frozenset(names) in alike or len(alike) >= _ATTEMPTS_A_MOVE:
            continue
        alike.add(frozenset(names))
        others = [name for name in movable if name not in names] if count < max_moves else []
        with _lifted(ledger, names) as lifted:
            outcome, unplaced = _place_all(ledger, request, lifted, solver)
            if outcome:
                return outcome
            # Where the request itself found room, one more move is far likelier to succeed.
            doubt += _SUSPECTS // 2 if unplaced is request else 0
            for rank, name in enumerate(_suspects(ledger, unplaced, others), 1):
                heappush(queue, (count + 1, doubt + rank, (*names, name)))
    networks = "one movable network" if max_moves == 1 else f"up to {max_moves} movable networks"
    return Refusal(f"{refusal.reason}; no way was found to make room by moving {networks}", proved=False)


@contextmanager
def _lifted(ledger: Ledger, names: Iterable[str]) -> Iterator[list[Booking]]:
    """Release these networks. Afterwards they are back, and whatever was booked meanwhile is gone."""
    lifted = [ledger.release(name) for name in names]
    staying = set(ledger.bookings)
    try:
        yield lifted
    finally:
        for name in ledger.bookings.keys() - staying:
            ledger.release(name)
        for booking in lifted:
            ledger.restore(booking)


def _place_all(
    ledger: Ledger, request: Request, lifted: list[Booking], solver: Solver
) -> tuple[Embedding | None, Request]:
    """Book the request, then the lifted networks. Without an embedding, the second value is what did not fit."""
    embeddings = []
    for each in (request, *(Request(booking.network, previous=booking.placement) for booking in lifted)):
        outcome = solver(ledger, each)
        if isinstance(outcome, Refusal):
            return None, each
        ledger.book(each.network, outcome.placement)
        embeddings.append(outcome)
    moved = (new.placement for new, old in zip(embeddings[1:], lifted, strict=True) if new.placement != old.placement)
    return replace(embeddings[0], moved=tuple(moved)), request


def _in_the_way(ledger: Ledger, wanted: Booking, movable: list[str]) -> tuple[str, ...]:
    """Networks whose leaving lets this very placement in, picked greedily."""
    rivals = {rival.network.name for rival in ledger.rivals(wanted.network)}
    names = [
        name
        for name, held in ((name, ledger.bookings[name]) for name in movable)
        if set(held.vlans) & set(wanted.vlans)
        or (
            name in rivals
            and (ledger.guarded_routers(held) & ledger.guarded_routers(wanted) or held.arc_loads & wanted.arc_loads)
        )
    ]
    for share, free in (
        ("router_loads", ledger.router_free),
        ("arc_loads", ledger.arc_free),
        ("flows", ledger.flows_free),
    ):
        for part, need in sorted(getattr(wanted, share).items()):
            if need > free[part]:
                held = {name: getattr(ledger.bookings[name], share)[part] for name in movable}
                for name in sorted(held, key=held.__getitem__, reverse=True):
                    if name not in names and need > free[part] + sum(held[gone] for gone in names):
                        names.append(name)
    return tuple(names)


def _suspects(ledger: Ledger, request: Request, movable: list[str]) -> list[str]:
    """The networks that hold most of the routers, and their links, that the request has least choice among."""
    if not movable:
        return []
    candidates = Candidates(ledger, request)
    wanted = np.zeros(len(ledger.routers), dtype=np.int64)
    for name, router in request.network.routers.items():
        in_place = candidates.in_place(router)
        wanted += in_place * (2**16 // (1 + np.count_nonzero(candidates.hosts[name])) ** 2 + 1)
    near = wanted * 4 + ledger.sum_by_tail(wanted[ledger.arc_head])
    rivals = {rival.network.name for rival in ledger.rivals(request.network)}

    def hindrance(name: str) -> int:
        held = ledger.bookings[name]
        on_hosts = sum(
            wanted.item(host) * 4 * load * 64 // ledger.router_capacity.item(host)
            for host, load in held.router_loads.items()
        )
        on_links = sum(
            near.item(ledger.arc_tail[arc]) * load * 64 // ledger.arc_capacity.item(arc)
            for arc, load in held.arc_loads.items()
        )
        return (on_hosts + on_links) * (4 if name in rivals else 1)

    return sorted(movable, key=hindrance, reverse=True)[:_SUSPECTS]
