---
argument_specs:
  main:
    short_description: Build a site's substrate on this machine
    description:
      - Installs Open vSwitch and strongSwan if they are missing, without their system services, and builds the lab.
      - Run it on localhost, as root.
    options: &site
      vne_site:
        description: The site's folder. By default, the inventory's.
        type: str
  check:
    short_description: Test a deployed lab with real packets
    options: *site
  down:
    short_description: Remove the lab, with every process on it
    options: *site
