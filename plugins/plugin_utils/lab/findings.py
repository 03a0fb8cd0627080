"""What the probes show about each of a network's promises."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from ..intent.report import counted
from ..model.network import Network
from ..model.substrate import Substrate
from .pairs import Pair
from .probing import Sightings

_MOST_NAMED = 4


class Finding(NamedTuple):
    verdict: Literal["ok", "FAILED", "untested"]
    promise: str
    text: str

    def __str__(self) -> str:
        return f"  {self.verdict:<9}{self.promise:<12}{self.text}"


def some_of(items: Iterable[object]) -> str:
    texts = sorted(map(str, items))
    return "; ".join(texts[:_MOST_NAMED]) + (f"; and {len(texts) - _MOST_NAMED} more" if texts[_MOST_NAMED:] else "")


def families(pairs: Iterable[Pair]) -> str:
    return " and ".join(f"IPv{version}" for version in sorted({pair.source.address.version for pair in pairs}))


def reach(pairs: Sequence[Pair], seen: Sightings) -> Finding:
    if not pairs:
        return Finding("untested", "reach", "no two of its hosts share an address family")
    if unreached := seen.unreached.intersection(pairs):
        return Finding("FAILED", "reach", f"nothing arrives for {some_of(unreached)}")
    return Finding("ok", "reach", f"all {len(pairs)} directions between its hosts, over {families(pairs)}")


def separation(network: Network, seen: Sightings) -> Finding:
    leaks = [f"{sender} reached {host.network} {host}" for sender, host in seen.leaks if sender.network == network.name]
    if leaks:
        return Finding("FAILED", "separation", some_of(leaks))
    tries = seen.foreign_tries[network.name]
    aimed = f", with {counted(tries, 'probe')} aimed at them" if tries else ""
    return Finding("ok", "separation", f"no other network's host saw its packets{aimed}")


def path(substrate: Substrate, pairs: Sequence[Pair], seen: Sightings) -> Finding:
    ways = {way.seal: way for pair in pairs if pair not in seen.unreached for way in pair.route}
    if not ways:
        return Finding("untested", "path", "no packet crossed a link")
    faults, used = [], set()
    for seal, way in ways.items():
        planned = {substrate.link_at[port] for port in way.leaves_by}
        crossed = {frame.where for frame in seen.by_seal[seal]}
        faults += [f"{way.source}-{way.target} strays onto {link.name}" for link in crossed - planned]
        faults += [f"{way.source}-{way.target} is not seen on {link.name}" for link in planned - crossed]
        used |= planned
    if faults:
        return Finding("FAILED", "path", some_of(faults))
    return Finding("ok", "path", f"on the {counted(len(used), 'planned link')}, and on no other")


def transit(network: Network, pairs: Sequence[Pair], seen: Sightings) -> Finding:
    readable = seen.readable_on[network.name]
    frames = [frame for seal in {way.seal for pair in pairs for way in pair.route} for frame in seen.by_seal[seal]]
    if network.is_encrypted and (clear := readable | {frame.where for frame in frames if frame.kind == "clear"}):
        return Finding("FAILED", "in transit", f"cleartext on {some_of(link.name for link in clear)}")
    if readable:
        return Finding("ok", "in transit", f"readable on {counted(len(readable), 'link')}, as it is not encrypted")
    if esp := sum(frame.kind == "esp" for frame in frames):
        return Finding("ok", "in transit", f"{counted(esp, 'ESP packet')} captured, and no cleartext")
    return Finding("untested", "in transit", "no packet crossed a link")
