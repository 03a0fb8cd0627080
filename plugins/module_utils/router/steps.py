"""The steps of a deploy. Each runs on every router before the next starts, and each starts from the live state."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .announce import announce
from .bridge import delete_ports, read_bridge, set_up_bridge
from .charon import log_of, start_charon
from .connections import Connections
from .flows import Flow, replace_flows
from .gateway import SAVED_GATEWAYS, Gateway
from .holdings import Holdings
from .keys import make_keys, promote_successor
from .meters import delete_meters, set_meters
from .namespace import configure_gateway, destroy_gateway, is_built_as, is_running
from .orders import Orders
from .ports import release_devices, take_ports
from .record import Record, Share, load_record
from .services import install_services
from .survey import standing
from .system import remove
from .tunnels import settle_tunnels, switch_tunnels
from .withdrawal import withdraw


def prepare(orders: Orders) -> dict[str, Any]:
    """Add all that no traffic reaches yet: meters, new gateways, keys, and the flows of new paths."""
    record = load_record()
    record.settings = orders.host_settings
    withdraw(_read(record, orders), orders)
    install_services()
    set_up_bridge(read_bridge(), record.settings.datapath_type)

    holdings = _read(record, orders)
    record.ports |= orders.substrate_ports
    new_gateways = []
    for network, wanted in _wanted(holdings, orders).items():
        share, live = record.shares.setdefault(network, Share(wanted.cookie)), holdings.flows[network]
        share.flows = _overlaid({flow for flow in wanted.flows if not flow.is_entry}, live)
        share.meters = {**wanted.meters, **holdings.meters_of(network)}
        if wanted.gateway and not is_running(network):
            # What is left of its entry flows was made for other settings, and waits for the switch.
            share.flows = {flow for flow in share.flows if not flow.is_entry}
            share.gateway, share.is_new_to_lan = wanted.gateway, True
            new_gateways.append(wanted.gateway)
    take_ports(record, holdings.bridge.ports, {port for name in orders.acting for port in orders.ports_of(name)})
    _apply_recorded(holdings, orders)

    for gateway in _gateways(orders):
        if gateway in new_gateways:
            configure_gateway(gateway, holdings.bridge.ports)
        if gateway.tunnels:
            make_keys(gateway.network, with_successor=gateway.network in orders.rotating)
            if gateway in new_gateways:
                start_charon(gateway)
    return _report(record, orders)


def switch(orders: Orders) -> dict[str, Any]:
    """Send traffic the new way, in one bundle. The old paths stay for what other routers still send."""
    record = load_record()
    holdings = _read(record, orders)
    replaced_peers = {}
    for network, wanted in _wanted(holdings, orders).items():
        former, trust = record.shares.get(network) or Share(0), orders.trust.get(network, {})
        if former.gateway and former.gateway.is_relay and not wanted.gateway:
            continue  # it works on until its successor has taken over
        replaced_peers[network] = [
            peer for peer, keys in trust.items() if not {*keys} & {*former.trust.get(peer, keys)}
        ]
        record.shares[network] = replace(
            wanted,
            flows=_overlaid({flow for flow in holdings.flows[network] if not flow.is_entry}, wanted.flows),
            meters={**holdings.meters_of(network), **wanted.meters},
            trust=trust,
            is_new_to_lan=wanted.gateway is not None and (former.is_new_to_lan or _lans_differ(former, wanted)),
        )
    record.save()

    encrypting = _connections(orders)
    for connections in encrypting:
        if is_built_as(connections.gateway):
            connections.load()  # before the bundle, or a peer's first IKE packet could be turned away for good
    _apply_recorded(holdings, orders)
    # After the bundle, which is what stops the cleartext of a network that turns encryption on.
    for gateway in _gateways(orders):
        share = record.shares[gateway.network]
        if configure_gateway(gateway, holdings.bridge.ports) or share.is_new_to_lan:
            announce(gateway)
    for connections in encrypting:
        connections.load()
        if connections.gateway.network not in orders.relieving:
            switch_tunnels(connections, replaced_peers[connections.gateway.network])
    return _report(record, orders)


def hand_over(orders: Orders) -> dict[str, Any]:
    """Put new keys and relays to use, now that every peer trusts them. The old SAs work on."""
    record = load_record()
    for gateway in _gateways(orders):
        if gateway.network in orders.rotating:
            promote_successor(gateway.network)
    relays = [found for found in _load_trust(record, orders) if found.gateway.network in orders.relieving]
    # All at once, since a neighbour sends to the new relay as soon as its own tunnel is up.
    settle_tunnels(relays, orders.tunnel_timeout, at_once=True)
    return _report(record, orders)


def finish(orders: Orders) -> dict[str, Any]:
    """Remove what is no longer wanted, and wait for the tunnels."""
    record = load_record()
    for gateway in _gateways(orders):
        if record.shares[gateway.network].is_new_to_lan:
            announce(gateway)  # again, as the old gateway may have spoken since
    down = settle_tunnels(_load_trust(record, orders), orders.tunnel_timeout)
    _clean_up(record, orders)
    return {
        **_report(record, orders),
        "tunnels_down": [f"{net}: {', '.join(names)} (see {log_of(net)})" for net, names in down.items()],
    }


def _clean_up(record: Record, orders: Orders) -> None:
    holdings = _read(record, orders)
    wanted = _wanted(holdings, orders)
    for network, share in wanted.items():
        record.shares[network].flows = share.flows
    record.save()
    _apply_recorded(holdings, orders)

    for network, share in wanted.items():
        delete_meters(set(holdings.meters_of(network)) - set(share.meters))
        if not share.gateway:
            destroy_gateway(network, holdings.bridge.ports)
        if not (share.gateway and share.gateway.tunnels):
            remove(SAVED_GATEWAYS / network)
        record.shares[network] = replace(share, trust=orders.trust.get(network, {}))
        if network not in orders.shares:
            del record.shares[network]

    # A network that is held may still use a port that the substrate has lost.
    in_use = {number for share in record.shares.values() for flow in share.flows for number in flow.ports}
    held = {port for network in wanted for port in holdings.ports_of(network) if port.is_physical} | record.ports
    kept = {port for network in orders.shares for port in orders.ports_of(network)}
    spare = {port for port in held - kept if port.number not in in_use}
    delete_ports(spare)
    record.ports -= spare
    record.save()
    release_devices(record, set(record.former_devices) - {port.name for port in (holdings.bridge.ports | kept) - spare})


def _read(record: Record, orders: Orders) -> Holdings:
    return Holdings(read_bridge(), record, orders)


def _report(record: Record, orders: Orders) -> dict[str, Any]:
    return standing(_read(record, orders), orders)


def _wanted(holdings: Holdings, orders: Orders) -> dict[str, Share]:
    """The wanted share of each network to change that is, or is to be, on this router."""
    names = holdings.networks.intersection(orders.acting)
    return {name: orders.shares.get(name) or Share(holdings.cookies.get(name, 0)) for name in sorted(names)}


def _gateways(orders: Orders) -> list[Gateway]:
    return [gateway for gateway in orders.gateways if gateway.network in orders.acting]


def _connections(orders: Orders) -> list[Connections]:
    return [Connections(gateway, orders.trust[gateway.network]) for gateway in _gateways(orders) if gateway.tunnels]


def _load_trust(record: Record, orders: Orders) -> list[Connections]:
    encrypting = _connections(orders)
    for connections in encrypting:
        record.shares[connections.gateway.network].trust = orders.trust[connections.gateway.network]
    record.save()
    for connections in encrypting:
        connections.load()
    return encrypting


def _apply_recorded(holdings: Holdings, orders: Orders) -> None:
    shares = {network: holdings.record.shares[network] for network in _wanted(holdings, orders)}
    set_meters(holdings.bridge.meters, {n: meter for share in shares.values() for n, meter in share.meters.items()})
    live = [flow for network in shares for flow in holdings.flows[network]]
    replace_flows(live, [flow for share in shares.values() for flow in share.flows])


def _overlaid(under: set[Flow], over: set[Flow]) -> set[Flow]:
    covered = {flow.key for flow in over}
    return over | {flow for flow in under if flow.key not in covered}


def _lans_differ(former: Share, wanted: Share) -> bool:
    return not (
        former.gateway and wanted.gateway and former.gateway.document["lans"] == wanted.gateway.document["lans"]
    )
