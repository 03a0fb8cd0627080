"""Reads the text of rendered/. A file's name says only what kind it is, and whose gateway."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from . import values
from .failures import Failure, Line, NotUnderstood, Promise
from .flow_syntax import read_flows
from .gateway import Gateway, read_connections, read_gateway
from .rules import Rule
from .sections import Section, read_yaml

_ROUTER = {"version": int, "router": str, "status": str, "customer_lan": str, "ports": list}
_PORT = {"name": str, "number": int, "role": str, "mtu": int, "peer": str}
_METER = re.compile(r"meter=(\w+),kbps,burst,(?:stats,)?bands=type=drop,rate=(\w+),burst_size=(\w+)")
# Some readers end a line at one of these, so that what looks like a comment here would be a rule to them.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\x85\u2028\u2029\ud800-\udfff\ufeff]")


class Meter(NamedTuple):
    line: Line
    rate_kbps: int
    burst_kbit: int


@dataclass
class RenderedRouter:
    settings: Section | None = None
    rules: list[Rule] = field(default_factory=list)
    meters: dict[int, Meter] = field(default_factory=dict)
    gateways: dict[str, Gateway] = field(default_factory=dict)  # by network


def read_routers(names: Iterable[str], files: Mapping[str, str], failures: list[Failure]) -> dict[str, RenderedRouter]:
    routers = {name: RenderedRouter() for name in names}
    # In this order a gateway's settings come before its swanctl file.
    for file, text in sorted(files.items()):
        try:
            parts = file.split("/")
            if len(parts) != 3 or parts[0] != "rendered" or parts[1] not in routers:
                raise NotUnderstood("the file is not in the folder of a router of the substrate")
            if found := _CONTROL.search(text):
                fault = f"the file holds {found[0]!r}, and must be plain UTF-8 text with no byte-order mark"
                raise NotUnderstood(f"{fault}; `plan` writes it anew", text.count("\n", 0, found.end()) + 1)
            _read_file(routers[parts[1]], file, parts[2], text, failures)
        except NotUnderstood as error:
            failures.append(error.failure(file))
    return routers


def _read_file(router: RenderedRouter, file: str, name: str, text: str, failures: list[Failure]) -> None:
    if name.endswith(".flows"):
        router.rules += read_flows(file, text, failures)
    elif name.endswith(".meters"):
        _read_meters(router.meters, file, text, failures)
    elif name.endswith(".gateway.yml"):
        router.gateways[name.removesuffix(".gateway.yml")] = read_gateway(file, text)
    elif name.endswith(".swanctl.conf"):
        if (network := name.removesuffix(".swanctl.conf")) not in router.gateways:
            raise NotUnderstood(f"these tunnels have no gateway, for want of a sound {network}.gateway.yml")
        router.gateways[network].connections = read_connections(text)
    elif name == "_router.yml":
        settings = read_yaml(text).holding(_ROUTER)
        for port in settings.listed("ports", Section):
            port.holding(_PORT, optional=["mtu", "peer"])
        router.settings = settings
    else:
        raise NotUnderstood("this kind of file is not modelled")


def _read_meters(meters: dict[int, Meter], file: str, text: str, failures: list[Failure]) -> None:
    for number, written in enumerate(text.split("\n"), 1):
        if not (content := written.partition("#")[0].strip(" \t")):
            continue
        try:
            if not (found := _METER.fullmatch(content)):
                raise NotUnderstood("only a meter in kbps, with a burst and one band that drops, is modelled")
            meter_id, rate, burst = (values.number(part, 2**32 - 1, 1) for part in found.groups())
        except NotUnderstood as error:
            failures.append(error.failure(file, number))
            continue
        meter = Meter(Line(file, number), rate, burst)
        if (first := meters.setdefault(meter_id, meter)) is not meter:
            failures.append(Failure(Promise.METERED, meter.line, f"meter {meter_id} is defined at {first.line} too"))
