# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

DOCUMENTATION = r"""
module: simulate
short_description: Replay or generate a stream of requests, and report how a solver fares
version_added: 0.1.0
author: The Cloister maintainers (!UNKNOWN)
description:
  - Offers virtual networks to a solver one at a time, and reports time, acceptance, overhead by security level,
    router use by degree and flow table use.
  - Runs on the controller, needs no site, and contacts no host.
attributes:
  check_mode:
    description: With O(out), checks the inputs and replays nothing. Without it, runs as usual.
    support: full
  diff_mode:
    description: Shows no difference, since a result holds measured times and is replaced whole.
    support: none
options:
  trace:
    description: The trace to replay, as JSON or gzipped JSON. Without one, O(workload) is generated.
    type: path
  workload:
    description:
      - Settings of the generated workload, which is that of Bays et al. (2016), section 3.1.
      - The most used are C(seed), C(routers), C(request_routers), C(requests) and C(cipher).
        C(docs/simulation.md) lists them all.
    type: dict
    default: {}
  solver:
    description: The solver to measure. V(ilp) and V(annealing) are the two methods of Bays et al. (2016).
    type: str
    choices: [auto, ilp, annealing]
    default: auto
  solver_options:
    description: Settings of the chosen solver, such as its work budget.
    type: dict
    default: {}
  edge_costs:
    description:
      - Other factors for the throughput of an encrypting edge router, each from 1 to 4.
      - The requests are replayed once more for each, and the acceptance is compared.
    type: list
    elements: float
    default: []
  out:
    description:
      - The JSON file to write, gzipped if its name ends in C(.gz). Without it, nothing is written.
      - For C(NAME.json), plots go to C(NAME-plots/) and a generated trace to C(NAME-trace.json.gz).
    type: path
"""

EXAMPLES = r"""
- name: Replay a trace
  cloister.vne.simulate:
    trace: /srv/traces/last-year.json.gz
    out: /srv/results/last-year.json

- name: Run the paper's larger experiment with its heuristic
  cloister.vne.simulate:
    workload: {routers: 500, request_routers: 10, requests: 100, seed: 7}
    solver: annealing
    out: /srv/results/annealing.json
"""

RETURN = r"""
summary:
  description: The outcome, as lines for a person to read.
  returned: success
  type: list
  elements: str
totals:
  description: The figures of the whole run, as under C(summary) in the result file.
  returned: when the requests were replayed
  type: dict
  sample: {requests: 1000, accepted: 803, acceptance: 0.803, overhead: 1.94}
"""
