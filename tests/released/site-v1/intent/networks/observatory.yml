---
# A wide, one-sided feed.
version: 1
routers:
  telescope:
    throughput: 8Gbps
    location: los-angeles
    subnets:
      - {prefix: 192.168.10.0/24, vlan: 140}
  campus:
    throughput: 8Gbps
    location: washington
    subnets:
      - {prefix: 192.168.20.0/24, vlan: 140}
links:
  - {ends: [telescope, campus], bandwidth: 7Gbps, reverse_bandwidth: 100Mbps}
