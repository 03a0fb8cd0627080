---
argument_specs:
  main:
    short_description: Report drift, tunnels and meter counters
    description:
      - Compares the routers with C(rendered/), changes nothing, and fails on drift. Run it as root.
    options:
      vne_site:
        description: The site's folder. By default, the inventory's.
        type: str
      vne_out:
        description: A file on the controller to write the status to, as JSON.
        type: str
      vne_datapath_type:
        description: Open vSwitch's datapath on this router, in the kernel or in user space.
        type: str
        choices: [system, netdev]
        default: system
      vne_userspace_esp:
        description: Encrypt in charon, for a kernel without ESP. It is much slower.
        type: bool
        default: false
      vne_tx_offload:
        description: Leave checksum offload on for gateways' devices. The C(netdev) datapath needs it off.
        type: bool
        default: true
