---
argument_specs:
  main:
    short_description: Remove all that deploy made
    description:
      - Removes the bridge, gateways, keys and units, and gives the ports back as they were. Packages stay.
      - It works whatever state the intent is in. Run it as root.
    options:
      vne_site:
        description: The site's folder. By default, the inventory's.
        type: str
