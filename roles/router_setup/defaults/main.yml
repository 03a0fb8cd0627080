---
router_setup_packages:
  - iproute2
  - openvswitch-switch
  - charon-systemd
  - strongswan-swanctl
  - libstrongswan-standard-plugins
  - openssl
