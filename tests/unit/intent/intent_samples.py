"""A small clean site that uses every key, for tests to respell and to damage."""

import pytest

from plugins.plugin_utils.errors import MistakesFound
from plugins.plugin_utils.intent.loading import load_intent

SUBSTRATE = """\
version: 1
policy:
  isolation: shared-transit
  max_moves: 2
  costs: {bandwidth: {end-to-end: 1.05}, edge_router: {aes-256: 2}, core_router: {aes-128: 1.3}}
routers:
  gru1: {throughput: 10Gbps, location: São Paulo, crypto: true, access: eth9, coordinates: [-23.5, -46.6]}
  osl1: {throughput: 10Gbps, location: oslo, crypto: true, max_flows: 900, status: draining}
links:
  - {ends: ["gru1:eth1", "osl1:eth1"], bandwidth: 2.5Gbps, latency: 105.5ms, mtu: 9000, status: up}
"""
NETWORK = """\
version: 1
name: acme
encryption: end-to-end
cipher: aes-128
movable: true
tags: [bank]
isolated_from: ["tag:bank"]
routers:
  hq:
    throughput: 1Gbps
    location: São Paulo
    subnets:
      - {prefix: 10.1.0.0/24, vlan: 110}
      - {prefix: "2001:db8:a::/64", vlan: 110}
  shop:
    throughput: 1Gbps
    host: osl1
    subnets:
      - {prefix: 10.2.0.0/24, gateway: 10.2.0.254, port: eth7}
links:
  - {ends: [hq, shop], bandwidth: 100Mbps, reverse_bandwidth: 20Mbps, max_latency: 200ms}
"""
PLACEMENT = """\
version: 1
network: acme
routers:
  hq: gru1
  shop: osl1
links:
  - ends: [hq, shop]
    path: ["gru1:eth1", "osl1"]
    tag: 101
    meter: 1234
vlans: {"10.1.0.0/24": 110}
gateways:
  hq: {tunnel_address: 169.254.64.1, ports: {wan: 40001, "10.1.0.0/24": 40002}}
checksums: "1a2b3c4d 00000010"
"""


def write(site, file, content):
    (site / file).parent.mkdir(parents=True, exist_ok=True)
    (site / file).write_bytes(content.encode() if isinstance(content, str) else content)


def load(site, substrate=SUBSTRATE, network=NETWORK, suffix=".yml"):
    write(site, f"intent/substrate{suffix}", substrate)
    write(site, f"intent/networks/acme{suffix}", network)
    return load_intent(site)


def mistakes_of(function, *arguments, **keywords):
    with pytest.raises(MistakesFound) as caught:
        function(*arguments, **keywords)
    return [str(mistake) for mistake in caught.value.mistakes]
