"""A topology as its file gives it, whatever the format."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Attributes = Mapping[str, Any]


@dataclass(frozen=True)
class Vertex:
    id: str
    attributes: Attributes
    line: int = 1


@dataclass(frozen=True)
class Edge:
    ends: tuple[str, str]
    attributes: Attributes
    line: int = 1
    directed: bool = False
    ports: tuple[str | None, str | None] = (None, None)


@dataclass
class Graph:
    vertices: list[Vertex] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    ids_are_names: bool = False


def attributes_of(values: Mapping[Any, Any]) -> Attributes:
    """With keys in one spelling: Link_Speed, link-speed and LinkSpeed are all linkspeed."""
    return {re.sub(r"[\s_-]", "", str(key).lower()): value for key, value in values.items() if value not in (None, "")}


def first_of(attributes: Attributes, *keys: str) -> Any:
    return next((attributes[key] for key in keys if key in attributes), None)


def number_of(value: Any) -> float | None:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None
