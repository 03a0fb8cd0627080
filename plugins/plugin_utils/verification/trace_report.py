"""A trace as the `trace` module returns it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from .tracing import Hop, Trace


def trace_result(trace: Trace) -> dict[str, Any]:
    summary = [f"{trace.source} > {trace.destination}", *(f"note: {note}" for note in trace.notes)]
    for number, hop in enumerate(trace.hops, 1):
        summary += _lines(number, hop)
    return {"delivered": trace.delivered, "hops": list(map(_fields, trace.hops)), "summary": [*summary, trace.ending]}


def _fields(hop: Hop) -> dict[str, Any]:
    return {
        "router": hop.router,
        "gateway": hop.gateway,
        "in_port": hop.in_port,
        "in_tag": hop.in_tag,
        "out_port": hop.out_port,
        "out_tag": hop.out_tag,
        "meters": list(hop.meters),
        "encrypted": hop.encrypted,
        "rules": [{"file": line.file, "line": line.number, "text": text} for line, text in hop.rules],
    }


def _lines(number: int, hop: Hop) -> Iterator[str]:
    facts = [f"in {_tagged(hop.in_port, hop.in_tag)}", hop.remark, *(f"meter {meter}" for meter in hop.meters)]
    if hop.out_port:
        facts.append(f"out {_tagged(hop.out_port, hop.out_tag)}")
    facts.append("encrypted" if hop.encrypted else "cleartext")
    device = f"gateway of {hop.gateway}" if hop.gateway else "switch"
    yield f"{number}. {hop.router} {device}: {', '.join(filter(None, facts))}"
    for line, text in hop.rules:
        # Ansible prints each line as a JSON string, in which quotes would be escaped.
        plain = re.sub(r'^cookie=\w+,|^- |"', "", text)
        yield f"     {line}  {plain}"


def _tagged(port: str, tag: int | None) -> str:
    return port if tag is None else f"{port} tag {tag}"
