"""Intent from plain data, held to the same rules as a file. `version` may be left out, and mistakes have line 0."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..errors import MistakesFound
from ..model.network import Network
from ..model.substrate import Port, Substrate
from .claims import Claims, Use
from .conforming import Entry
from .networks import build_network, check_network
from .report import raise_mistakes
from .sources import Source
from .substrates import Hosts, build_substrate, check_substrate


def substrate_from_document(doc: Any, label: str = "substrate") -> Substrate:
    source, entry = _read(doc, "substrate", label, {"version": 1})
    check_substrate(entry, source, Claims())
    raise_mistakes([source])
    return build_substrate(entry)


def network_from_document(
    doc: Any, substrate: Substrate, *, name: str | None = None, label: str = "network"
) -> Network:
    """`name` serves if the document has none. Other networks are not known here, so `isolated_from` may name any."""
    source, entry = _read(doc, "network", label, {"version": 1} if name is None else {"version": 1, "name": name})
    if "name" not in entry:
        source.add(0, "the network lacks the key 'name'; add it, with a value such as acme")
    name = entry.get("name") or "the network"
    check_network(name, entry, source, Hosts.of_model(substrate), _claims_on_pinned_hosts(entry, substrate, source))
    raise_mistakes([source])
    return build_network(name, entry)


def _read(doc: Any, kind: str, label: str, defaults: dict[str, Any]) -> tuple[Source, Entry]:
    if isinstance(doc, Mapping):
        given = {str(key).lower() for key in doc}
        doc = {key: value for key, value in defaults.items() if key not in given} | dict(doc)
    source = Source(label, kind).read_document(doc)
    if source.entry is None:
        raise MistakesFound(source.mistakes)
    return source, source.entry


def _claims_on_pinned_hosts(network: Entry, substrate: Substrate, source: Source) -> Claims:
    claims = Claims()
    pinned = {router.get("host") for router in (network.get("routers") or {}).values() if router}
    for host in pinned & substrate.routers.keys():
        for port in substrate.link_ports[host]:
            claims.port(port, Use("a link", source, 0))
        if access := substrate.routers[host].access:
            claims.port(Port(host, access), Use(f"the access trunk of {host}", source, 0))
    return claims
