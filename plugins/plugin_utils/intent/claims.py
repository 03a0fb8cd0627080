"""Ports and customer VLANs, each of which has one use in a whole site."""

from __future__ import annotations

from typing import NamedTuple

from ..model.substrate import Port
from .report import Report


class Use(NamedTuple):
    purpose: str
    report: Report
    line: int

    def seen_from(self, other: Use) -> str:
        if not self.line:
            return self.purpose
        place = f"line {self.line}" if self.report is other.report else f"{self.report.file}:{self.line}"
        return f"{self.purpose} ({place})"


class Claims:
    def __init__(self) -> None:
        self._ports: dict[Port, Use] = {}
        self._vlans: dict[tuple[str, int], Use] = {}

    def port(self, port: Port, use: Use) -> None:
        if (first := self._ports.setdefault(port, use)) is not use:
            use.report.add(use.line, f"the port {port} is already used by {first.seen_from(use)}; choose a free port")

    def vlan(self, lan: str, vlan: int, use: Use) -> None:
        if (first := self._vlans.setdefault((lan, vlan), use)) is not use:
            problem = f"VLAN {vlan} at {lan} is already used by {first.seen_from(use)}"
            use.report.add(use.line, f"{problem}; choose another, or leave vlan out for plan to pick one")
