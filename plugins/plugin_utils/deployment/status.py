"""The live state of a site against rendered/: as a document for programs, and as lines for people."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..intent.report import counted
from ..model.rates import LOAD_PER_BPS, format_load
from .beginning import listed
from .outcome import left_alone, router_failures
from .rendered import ROUTER, Payload
from .reports import Difference, Report
from .run import Run
from .trust import all_differences

_METER = re.compile(r"(?m)^# (\S+) > (\S+): .*\nmeter=(\d+),.*rate=(\d+),burst_size=(\d+)")
_COUNTERS = ("packets", "bytes", "dropped_packets", "dropped_bytes")
_MOST_LINES = 10  # for each network on a router; the document has them all

Document = dict[str, Any]


def status_outcome(run: Run) -> dict[str, Any]:
    charter, reports = run.charter, run.reports()
    differences = all_differences(run.outline, reports)
    routers = {name: _router(reports[name], differences[name]) for name in charter.routers}
    answered = [name for name in charter.routers if reports[name].done]
    drifted = [name for name in answered if routers[name]["state"] == "drift"]
    links = [link for name in answered for link in _links(name, run.payload(name), reports[name])]
    tunnels = [{**tunnel, "router": name} for name in answered for tunnel in reports[name].tunnels]
    failures = router_failures(charter, reports, "inspect")
    if drifted:
        failures.append(f"Drift on {listed(drifted)}; run cloister.vne.deploy to mend it")
    document = {
        "version": 1,
        "ok": not failures,
        "routers": routers | {name: _router(Report(), {}) | {"state": "down"} for name in charter.down},
        "links": sorted(links, key=_by_ends),
        "tunnels": sorted(tunnels, key=_by_ends),
    }
    verdict = failures or [f"No drift on {counted(len(answered), 'router')}"]
    summary = [*_describe(document), *left_alone(charter), *verdict]
    return {"summary": summary, "failures": failures, "status": document}


def _router(report: Report, differences: dict[str, Difference]) -> Document:
    state = "drift" if differences or report.problems else "ok"
    return {
        "state": state if report.done else "unreachable" if report.error.startswith("unreachable") else "failed",
        "problems": report.problems if report.done else [report.error] if report.error else [],
        "drift": [
            {"network": None if name == ROUTER else name, "unexpected": found["live"], "missing": found["wanted"]}
            for name, found in differences.items()
        ],
        "foreign": report.foreign,
    }


def _links(router: str, payload: Payload, report: Report) -> Iterator[Document]:
    for network, files in payload["networks"].items():
        for source, target, meter, rate, burst in _METER.findall(files.get("meters", "")):
            link = {"network": network, "from": source, "to": target, "router": router}
            settings = {"meter": int(meter), "rate_kbps": int(rate), "burst_kbit": int(burst)}
            yield link | settings | report.meters.get(meter, dict.fromkeys(_COUNTERS, 0))


def _by_ends(row: Document) -> tuple[str, str, str]:
    return row["network"], row["from"], row["to"]


def _describe(document: Document) -> Iterator[str]:
    yield from _table(
        ("network", "link", "router", "rate", "packets", "bytes", "dropped"),
        [
            (*_ends(link), format_load(link["rate_kbps"] * 1000 * LOAD_PER_BPS), *(link[key] for key in _COUNTERS[:3]))
            for link in document["links"]
        ],
    )
    yield from _table(
        ("network", "tunnel", "router", "state", "cipher", "packets out", "packets in"),
        [
            (*_ends(t), "installed" if t["installed"] else "DOWN", t["cipher"] or "", t["packets_out"], t["packets_in"])
            for t in document["tunnels"]
        ],
    )
    for name, router in document["routers"].items():
        if router["state"] == "drift":
            yield from (f"{name}: {problem}" for problem in router["problems"])
        for drift in router["drift"]:
            yield f"{name}: drift in {drift['network'] or 'the router itself'}"
            yield from _some([f"{kind}: {line}" for kind in ("unexpected", "missing") for line in drift[kind]])
        if router["foreign"]:
            yield f"{name}: not made by deploy, and so neither verified nor removed"
            yield from _some(router["foreign"])


def _ends(row: Document) -> tuple[str, str, str]:
    return row["network"], f"{row['from']} > {row['to']}", row["router"]


def _some(lines: Sequence[str]) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[:_MOST_LINES])
    if len(lines) > _MOST_LINES:
        yield f"  and {len(lines) - _MOST_LINES} more"


def _table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[str]:
    if rows:
        widths = [max(len(str(cell)) for cell in column) for column in zip(headings, *rows, strict=True)]
        sides = [">" if isinstance(cell, int) else "<" for cell in rows[0]]
        for row in (headings, *rows):
            yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=True))
        yield ""
