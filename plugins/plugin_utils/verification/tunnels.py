"""Both ends of each tunnel are held to one description, made from the intent, and so agree with each other."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..model.network import Network, Prefix
from .backbone import mismatches
from .duties import IKE_DSCP, Tenant
from .failures import Failure, Line, Promise
from .gateway import Connection, Gateway
from .scene import Scene

_IKE = {"version": "2", "proposals": "aes256gcm16-prfsha384-x25519", "mobike": "no"}
_ESP_PROPOSALS = {"aes-128": "aes128gcm16-x25519", "aes-256": "aes256gcm16-x25519"}

Selectors = tuple[set[Prefix], set[Prefix]]


def check_tunnels(scene: Scene) -> Iterator[Failure]:
    for tenant in scene.tenants.values():
        for router in tenant.placed.network.routers:
            if gateway := scene.gateway(tenant, router):
                yield from _check_gateway(scene, tenant, router, gateway)


def _check_gateway(scene: Scene, tenant: Tenant, router: str, gateway: Gateway) -> Iterator[Failure]:
    wanted = dict(_wanted_tunnels(tenant, router))
    peers = {tenant.placed.allocation.tunnel_addresses[peer]: peer for peer in wanted}
    tunnels = []
    for connection in gateway.connections:
        peer = peers.pop(connection.remote_address, None)  # type: ignore[arg-type]
        if peer is None:
            line = Line(gateway.swanctl_file, connection.settings.lines["remote_addrs"])
            packet = scene.witness_between(tenant, router, connection.local_selectors, connection.remote_selectors)
            text = f"{router} needs no further tunnel to {connection.remote_address}"
            yield Failure(Promise.TUNNELS, line, text, packet)
            continue
        tunnels.append({"name": connection.name, "peer": peer})
        for failure in _check_settings(tenant, router, peer, gateway.swanctl_file, connection):
            packet = scene.witness_between(tenant, router, *wanted[peer])
            yield replace(failure, text=f"in the tunnel from {router} to {peer}, {failure.text}", packet=packet)
        yield from _check_selectors(scene, tenant, router, gateway.swanctl_file, connection, wanted[peer])
    for peer in peers.values():
        packet = scene.witness_between(tenant, router, *wanted[peer])
        yield Failure(Promise.TUNNELS, Line(gateway.swanctl_file), f"{router} has no tunnel to {peer}", packet)
    listed = gateway.settings["tunnels"]
    if not peers and (len(listed) != len(tunnels) or any(tunnel not in listed for tunnel in tunnels)):
        line = Line(gateway.file, gateway.settings.lines["tunnels"])
        yield Failure(Promise.TUNNELS, line, f"these are not the tunnels and peers of {gateway.swanctl_file}")


def _wanted_tunnels(tenant: Tenant, router: str) -> Iterator[tuple[str, Selectors]]:
    """Each peer, with the prefixes on this side of the tunnel and on that one, in the IP versions that both have."""
    network = tenant.placed.network
    if not network.encrypts_at(network.routers[router]):
        return
    if network.encryption == "end-to-end":
        sides = {edge.name: ([router], [edge.name]) for edge in network.edge_routers if edge.name != router}
    else:
        sides = {
            peer: (_beyond(tenant, peer, router), _beyond(tenant, router, peer)) for peer in network.links_at[router]
        }
    for peer, (near, far) in sides.items():
        local, remote = _prefixes(network, near), _prefixes(network, far)
        if common := {prefix.version for prefix in local} & {prefix.version for prefix in remote}:
            yield peer, ({p for p in local if p.version in common}, {p for p in remote if p.version in common})


def _beyond(tenant: Tenant, router: str, neighbour: str) -> list[str]:
    return [edge for edge, first_hop in tenant.hops[router].items() if first_hop == neighbour]


def _prefixes(network: Network, routers: Iterable[str]) -> list[Prefix]:
    return [subnet.prefix for router in routers for subnet in network.routers[router].subnets]


def _check_settings(tenant: Tenant, router: str, peer: str, file: str, connection: Connection) -> Iterator[Failure]:
    addresses, settings = tenant.placed.allocation.tunnel_addresses, connection.settings
    ends = {}
    for side, name in (("local", router), ("remote", peer)):
        address = ends[f"{side}_addrs"] = str(addresses[name])
        identity = {"auth": "pubkey", "id": address, "pubkeys": f"{name}.pub"}
        yield from mismatches(Promise.TUNNELS, file, settings[side], identity)
    yield from mismatches(Promise.TUNNELS, file, settings, _IKE | ends)
    esp = {"mode": "tunnel", "esp_proposals": _ESP_PROPOSALS[tenant.placed.network.cipher]}
    yield from mismatches(Promise.TUNNELS, file, connection.child, esp)
    # The switch lets marked UDP skip the meter. ESP may travel in UDP, so it must never take on a customer's mark.
    yield from mismatches(Promise.METERED, file, settings, {"dscp": f"{IKE_DSCP:06b}"})
    yield from mismatches(Promise.METERED, file, connection.child, {"copy_dscp": "no"})


def _check_selectors(
    scene: Scene, tenant: Tenant, router: str, file: str, connection: Connection, wanted: Selectors
) -> Iterator[Failure]:
    found = connection.local_selectors, connection.remote_selectors
    for side, key in enumerate(("local_ts", "remote_ts")):
        if found[side] == wanted[side]:
            continue
        packet = _selected_by_only(scene, tenant, router, found, wanted, side)
        packet = packet or _selected_by_only(scene, tenant, router, wanted, found, side)
        text = f"{key} is {connection.child[key]}, and the other end expects {','.join(sorted(map(str, wanted[side])))}"
        yield Failure(Promise.TUNNELS, Line(file, connection.child.lines[key]), text, packet)


def _selected_by_only(
    scene: Scene, tenant: Tenant, router: str, these: Selectors, those: Selectors, side: int
) -> str | None:
    return scene.witness_between(tenant, router, *these, () if side else those[0], those[1] if side else ())
