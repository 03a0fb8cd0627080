---
# Encrypted from edge to edge, over IPv4 and IPv6.
version: 1
encryption: end-to-end
tags: [retail]
routers:
  hq:
    throughput: 2Gbps
    location: chicago
    subnets:
      - {prefix: 10.1.0.0/24, vlan: 110}
      - {prefix: "2001:db8:1::/64", vlan: 110}
  core: {throughput: 2Gbps}
  shop:
    throughput: 500Mbps
    location: sunnyvale
    subnets:
      - {prefix: 10.2.0.0/24, vlan: 110}
      - {prefix: "2001:db8:2::/64", vlan: 110}
links:
  - {ends: [hq, core], bandwidth: 500Mbps, max_latency: 20ms}
  - {ends: [core, shop], bandwidth: 10Mbps, reverse_bandwidth: 5Mbps}
