"""An OpenFlow rule, as the model of a switch holds it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from .failures import Line
from .headers import Cube

UNTAGGED = -1
LAST_PORT = 0xFEFF
LOCAL_PORT = 0xFFFE  # the router's own network stack


Verb = Literal["output", "flood", "push", "pop", "set tag", "rewrite", "clear in_port"]


class Actions(NamedTuple):
    meter: int | None = None
    steps: tuple[tuple[Verb, Any], ...] = ()
    metadata: int | None = None
    next_table: int | None = None


DROP = Actions()


@dataclass(slots=True, eq=False)
class Rule:
    """The port, tag and metadata match one value, or any if they are None."""

    line: Line
    table: int
    priority: int
    in_port: int | None
    tag: int | None
    metadata: int | None
    cube: Cube
    actions: Actions
