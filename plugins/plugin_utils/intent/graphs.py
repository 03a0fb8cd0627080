"""Checks that physical and virtual networks share."""

from __future__ import annotations

from collections.abc import Iterable

from .conforming import Entry
from .report import Report


def connected_parts(nodes: Iterable[str], edges: Iterable[tuple[str, str]]) -> list[list[str]]:
    """The largest part comes first."""
    part_of = {node: [node] for node in nodes}
    for near, far in edges:
        larger, smaller = sorted((part_of[near], part_of[far]), key=len, reverse=True)
        if larger is not smaller:
            larger += smaller
            part_of.update(dict.fromkeys(smaller, larger))
    return sorted({id(part): part for part in part_of.values()}.values(), key=len, reverse=True)


def check_names_differ(routers: Entry, report: Report) -> None:
    seen: dict[str, str] = {}
    for name, line in routers.lines.items():
        if (first := seen.setdefault(name.lower(), name)) != name:
            problem = f"the routers {name} and {first} (line {routers.lines[first]}) differ only in letter case"
            report.add(line, f"{problem}; rename one of them")
