"""Checks on the settings that an operator gives as a mapping, such as a solver's options."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from .errors import CloisterError

Settings = TypeVar("Settings")


def settings_from(kind: type[Settings], given: Mapping[str, Any], owner: str) -> Settings:
    """Fill a dataclass that checks its own values. Numbers may come as text, as Ansible's variables often do."""
    types = {field.name: str(field.type) for field in dataclasses.fields(kind)}  # type: ignore[arg-type]
    unknown = sorted(map(str, given.keys() - types.keys()))
    if unknown:
        raise CloisterError(f"{owner} has no setting {', '.join(unknown)}; it has {', '.join(types)}")
    try:
        return kind(**{name: _typed(value, types[name]) for name, value in given.items()})
    except CloisterError as error:
        raise CloisterError(f"{owner}: {error}") from None


def _typed(value: Any, annotation: str) -> Any:
    if not isinstance(value, str) or not annotation.startswith(("int", "float")):
        return value
    try:
        return int(value) if annotation.startswith("int") else float(value)
    except ValueError:
        return value


def require_whole_number(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < least:
        raise CloisterError(f"{name} must be a whole number of at least {least}, not {value!r}")


def require_number(name: str, value: Any, least: float, most: float = math.inf, *, exclusive: bool = False) -> None:
    if type(value) in (int, float) and (
        least < value < most or (not exclusive and value in {least, most} - {math.inf})
    ):
        return
    if exclusive:
        span = f"above {least}" + (f" and below {most}" if most < math.inf else "")
    else:
        span = f"from {least} to {most}" if most < math.inf else f"of at least {least}"
    raise CloisterError(f"{name} must be a number {span}, not {value!r}")


def require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise CloisterError(f"{name} must be {' or '.join(choices)}, not {value!r}")
