---
# Not encrypted, and on the same prefixes as acme, in the same cities.
version: 1
movable: true
routers:
  office:
    throughput: 1Gbps
    location: chicago
    subnets:
      - {prefix: 10.1.0.0/24, vlan: 120}
      - {prefix: "2001:db8:1::/64", vlan: 120}
  studio:
    throughput: 1Gbps
    location: sunnyvale
    subnets:
      - {prefix: 10.2.0.0/24, vlan: 120}
      - {prefix: "2001:db8:2::/64", vlan: 120}
  archive:
    throughput: 4Gbps
    location: seattle
    subnets:
      - {prefix: 10.3.0.0/24}  # `plan` picks the VLAN
links:
  - {ends: [office, studio], bandwidth: 10Mbps}
  - {ends: [studio, archive], bandwidth: 4Gbps}
