"""Small cases written by hand, and a loaded substrate of the paper's kind, for the paper's two solvers."""

from collections import Counter

from plugins.plugin_utils.embedding.admission import solver_named
from plugins.plugin_utils.embedding.ledger import Ledger
from plugins.plugin_utils.embedding.request import Embedding, Request
from plugins.plugin_utils.intent.documents import network_from_document, substrate_from_document
from plugins.plugin_utils.model.placement import steps_of
from plugins.plugin_utils.simulation.trace import trace_from_document
from plugins.plugin_utils.simulation.workload import Workload, generate_trace

LOAD_OF_A_GBPS = 10**12


def ledger_of(*links, **routers):
    """A link is two one-letter routers such as "ab", or a pair of that and more keys. Ports count up from p1."""
    ports, documents = Counter(), []
    for link in links:
        ends, keys = (link, {}) if isinstance(link, str) else link
        ports.update(ends)
        documents.append({"ends": [f"{end}:p{ports[end]}" for end in ends], "bandwidth": "10Gbps", **keys})
    hosts = {name: {"throughput": "10Gbps", **routers.get(name, {})} for name in sorted({*ports, *routers})}
    return Ledger(substrate_from_document({"routers": hosts, "links": documents}))


def request_of(ledger, *links, name="acme", **pins):
    """Links are written as for `ledger_of`, and each keyword pins a router, or leaves it free with None."""
    pairs = [(link, {}) if isinstance(link, str) else link for link in links]
    names = sorted({*pins, *(end for ends, _keys in pairs for end in ends)})
    document = {
        "name": name,
        "routers": {key: {"throughput": "1Gbps", **({"host": pins[key]} if pins.get(key) else {})} for key in names},
        "links": [{"ends": list(ends), "bandwidth": "1Gbps", **keys} for ends, keys in pairs],
    }
    return Request(network_from_document(document, ledger.substrate))


def route(ledger, embedding, ends):
    return " ".join(map(str, steps_of(ledger.substrate, embedding.placement.paths[tuple(ends)])))


def busy_case(routers, request_routers, placed):
    """A ledger that has been offered some requests, and the next one."""
    workload = Workload(routers=routers, request_routers=request_routers, requests=placed + 1, locations=2)
    trace = trace_from_document(generate_trace(workload))
    ledger, quick = Ledger(trace.substrate), solver_named("annealing", {"max_evaluations": 50})
    for event in trace.events[:placed]:
        if isinstance(outcome := quick(ledger, Request(event.network)), Embedding):
            ledger.book(event.network, outcome.placement)
    return ledger, Request(trace.events[placed].network)
