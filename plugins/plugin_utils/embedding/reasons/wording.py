"""Lists in sentences."""

from __future__ import annotations

from collections.abc import Iterable

_MOST_LISTED = 5


def listed(words: Iterable[str]) -> str:
    shown = list(words)
    if len(shown) > _MOST_LISTED:
        shown[_MOST_LISTED - 1 :] = [f"{len(shown) - _MOST_LISTED + 1} more"]
    *others, last = shown
    return f"{', '.join(others)} and {last}" if others else last
