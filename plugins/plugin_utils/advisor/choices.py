"""The hosts that a virtual router could move to, and the paths that a virtual link could take."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from ..embedding.candidates import Candidates
from ..embedding.feasibility import Violation, violations
from ..embedding.ledger import Ledger
from ..embedding.request import Request
from ..libraries import nx
from ..model.network import Ends
from ..model.placement import Path, Placement, steps_of
from .description import Document, bps
from .edits import Edit, Sandbox

_PATHS_WITH_ROOM = 6
_PATHS_REGARDLESS = 4  # so that the operator sees why the obvious way is closed


def host_choices(sandbox: Sandbox, edit: Edit, router: str) -> list[Document]:
    """Every physical router. A rule that the rest of the edit breaks is not held against it."""
    ledger, network = sandbox.ledger, sandbox.network
    others = {name: host for name, host in edit.written_into(sandbox.stored).hosts.items() if name != router}
    broken_anyway = violations(ledger, network, Placement(network.name, others), partial=True)
    choices = []
    for host in ledger.routers:
        broken = violations(ledger, network, Placement(network.name, {**others, router: host.name}), partial=True)
        broken = [violation for violation in broken if violation not in broken_anyway]
        if broken or broken_anyway:
            choices.append({"host": host.name, **_verdict(broken)})
        else:
            choices.append({"host": host.name, **_tried(sandbox, edit.moving(router, host.name))})
    return choices


def path_choices(sandbox: Sandbox, edit: Edit, ends: Ends) -> list[Document]:
    """The path that the link has, the shortest ones with room, and the shortest of all."""
    ledger, network = sandbox.ledger, sandbox.network
    placement = sandbox.attempt(edit).placement
    source, target = (placement.hosts[end] for end in ends)
    with_room = Candidates(ledger, Request(network)).arcs(network.links_at[ends[0]][ends[1]]).nonzero()[0].tolist()
    paths = [
        *([placement.paths[ends]] if ends in placement.paths else []),
        *islice(_shortest_paths(ledger, with_room, source, target), _PATHS_WITH_ROOM),
        *islice(_shortest_paths(ledger, range(len(ledger.arc_ports)), source, target), _PATHS_REGARDLESS),
    ]
    unrouted = Placement(network.name, placement.hosts)
    broken_anyway = violations(ledger, network, unrouted, partial=True)
    choices = []
    for path in dict.fromkeys(paths):
        steps = steps_of(ledger.substrate, path)
        broken = violations(ledger, network, replace(unrouted, paths={ends: path}), partial=True)
        broken = [violation for violation in broken if violation not in broken_anyway]
        if broken or broken_anyway:
            verdict = _verdict(broken)
        else:
            verdict = _tried(sandbox, replace(edit, paths={**edit.paths, ends: steps}))
        latency = sum(ledger.substrate.link_at[port].latency for port in path)
        choices.append({"path": [str(step) for step in steps], "latency": latency, **verdict})
    return choices


def _verdict(broken: Iterable[Violation]) -> Document:
    return {"reasons": [{"rule": violation.rule, "text": violation.text} for violation in broken], "reserved": None}


def _tried(sandbox: Sandbox, edit: Edit) -> Document:
    attempt = sandbox.attempt(edit)
    if attempt.problems:
        return _verdict(Violation("routing", problem) for problem in attempt.problems)
    return {"reasons": [], "reserved": bps(sandbox.ledger.booking_for(sandbox.network, attempt.placement).reserved)}


def _shortest_paths(ledger: Ledger, arcs: Iterable[int], source: str, target: str) -> Iterator[Path]:
    """By hops, then by latency. Each arc is a node of its own, which keeps parallel links apart."""
    if source == target:
        return
    graph = nx.DiGraph()
    graph.add_nodes_from((source, target))
    hop = int(ledger.arc_latency.sum()) + 1
    for arc in arcs:
        graph.add_edge(ledger.arc_ports[arc].router, arc, weight=hop)
        graph.add_edge(arc, ledger.arc_ports[arc ^ 1].router, weight=int(ledger.arc_latency[arc]))
    with suppress(nx.NetworkXNoPath):
        for nodes in nx.shortest_simple_paths(graph, source, target, weight="weight"):
            yield tuple(ledger.arc_ports[arc] for arc in nodes[1::2])
