---
# Encrypted again on every virtual link, and on no router or link that a retailer uses.
version: 1
encryption: point-to-point
cipher: aes-128
tags: [bank]
isolated_from: ["tag:retail"]
routers:
  trading:
    throughput: 1Gbps
    location: new-york
    subnets:
      - {prefix: 172.16.1.0/24, vlan: 130}
      - {prefix: "2001:db8:b1::/64", vlan: 130}
  relay: {throughput: 1Gbps}
  vault:
    throughput: 1Gbps
    host: hou1
    subnets:
      - {prefix: 172.16.2.0/24, gateway: 172.16.2.254, port: eth7}
      - {prefix: "2001:db8:b2::/64", port: eth7}
links:
  - {ends: [trading, relay], bandwidth: 10Mbps}
  - {ends: [relay, vault], bandwidth: 10Mbps}
