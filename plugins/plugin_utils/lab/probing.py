"""Small datagrams that name their sender, and where they turn up.

Tenants may share addresses, so an answer to a ping shows little. Here every host and every link is watched.
"""

from __future__ import annotations

import os
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from ..model.substrate import Link, Substrate
from .capture import Capture, Frame
from .layout import HOST_INTERFACE, Host, router_end
from .nodes import Node
from .pairs import Pair
from .traffic import host_socket, send, waiting

_FOREIGN_ADDRESSES = 32  # tried from each host
_RESEND_SECONDS = 0.25


@dataclass
class Sightings:
    unreached: set[Pair] = field(default_factory=set)
    foreign_tries: Counter[str] = field(default_factory=Counter)  # by network
    leaks: set[tuple[Host, Host]] = field(default_factory=set)  # the sender, and another network's host that saw it
    readable_on: defaultdict[str, set[Link]] = field(default_factory=lambda: defaultdict(set))  # by network
    by_seal: defaultdict[str, list[Frame[Link]]] = field(default_factory=lambda: defaultdict(list))


def probe(
    folder: Path, substrate: Substrate, hosts: Sequence[Host], pairs: Sequence[Pair], patience: float
) -> Sightings:
    ends = {link: router_end(link.ends[0]) for link in substrate.links}
    seen = Sightings()
    with ExitStack() as stack:
        at_hosts = stack.enter_context(Capture({host: (Node(host.node, folder), HOST_INTERFACE) for host in hosts}))
        on_links = stack.enter_context(Capture({ln: (Node(e.node, folder), e.interface) for ln, e in ends.items()}))
        prober = _Prober(stack, folder, hosts)
        seen.unreached = prober.unreached(pairs, patience)
        for host in hosts:
            for stranger in _strangers_to(host, hosts):
                prober.send(host, stranger)
                seen.foreign_tries[host.network] += 1
        # A second round queues behind the foreign probes, so they have ended up somewhere when it is in.
        prober.unreached(set(pairs) - seen.unreached, patience)

    by_mac = {bytes.fromhex(host.mac.replace(":", "")): host for host in hosts}
    for arrival in at_hosts.frames:
        sender = prober.sender_of(arrival.data) or by_mac.get(arrival.data[6:12])
        if sender and sender.network != arrival.where.network:
            seen.leaks.add((sender, arrival.where))
    for frame in on_links.frames:
        seen.by_seal[frame.data[6:12].hex(":")].append(frame)
        if sender := prober.sender_of(frame.data):
            seen.readable_on[sender.network].add(frame.where)
    return seen


def _strangers_to(host: Host, hosts: Sequence[Host]) -> list[Host]:
    """Other networks' hosts, one for each address. Each host starts from its own place, so all get tried."""
    start = hosts.index(host)
    others = (other for other in (*hosts[start:], *hosts[:start]) if other.network != host.network)
    by_address = {other.address: other for other in others if other.address.version == host.address.version}
    by_address.pop(host.address, None)
    return list(by_address.values())[:_FOREIGN_ADDRESSES]


class _Prober:
    def __init__(self, stack: ExitStack, folder: Path, hosts: Sequence[Host]) -> None:
        self._hosts = hosts
        self._numbers = {host: number for number, host in enumerate(hosts)}
        self._sockets = {host: stack.enter_context(host_socket(folder, host)) for host in hosts}
        self._mark = b"probe " + os.urandom(6).hex().encode()

    def send(self, source: Host, target: Host) -> None:
        text = b"%b from %d." % (self._mark, self._numbers[source])
        send(self._sockets[source], text, target, self._sockets[target].getsockname()[1])

    def sender_of(self, data: bytes) -> Host | None:
        found = re.search(self._mark + rb" from (\d+)\.", data)
        return self._hosts[int(found[1])] if found else None

    def unreached(self, pairs: Iterable[Pair], patience: float) -> set[Pair]:
        """Send until all arrive, or none has for `patience` seconds."""
        self._arrivals()
        left, deadline = set(pairs), time.monotonic() + patience
        while left and time.monotonic() < deadline:
            for pair in left:
                self.send(pair.source, pair.target)
            time.sleep(_RESEND_SECONDS)
            arrivals = self._arrivals()
            if reached := {pair for pair in left if (pair.source, pair.target) in arrivals}:
                left, deadline = left - reached, time.monotonic() + patience
        return left

    def _arrivals(self) -> set[tuple[Host | None, Host]]:
        return {(self.sender_of(data), host) for host, opened in self._sockets.items() for data in waiting(opened)}
