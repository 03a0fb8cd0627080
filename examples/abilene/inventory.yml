---
# One host for each router of intent/substrate.yml. Add ansible_host and ansible_user as your network needs.
all:
  hosts:
    atl1:
    chi1:
    chi2:
    den1:
    hou1:
    ind1:
    kan1:
    lax1:
    nyc1:
    nyc2:
    sea1:
    snv1:
    snv2:
    was1:
