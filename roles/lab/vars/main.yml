---
# Each package, with the services that it would start at the next boot.
__lab_packages:
  charon-systemd: [strongswan.service]
  ethtool: []
  iproute2: []
  iputils-ping: []
  libcharon-extra-plugins: []
  libstrongswan-standard-plugins: []
  openssl: []
  openvswitch-switch: [openvswitch-switch.service]
  procps: []
  python3: []
  strongswan-swanctl: []
  tcpdump: []
