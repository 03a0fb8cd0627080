"""A line of progress every few seconds. Whole lines suit a CI log as well as a terminal."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta

from ..embedding.request import Embedding
from .replay import Round

SECONDS_BETWEEN_LINES = 3
_BAR_WIDTH = 20


def with_progress(
    rounds: Iterable[Round], total: int, show: Callable[[str], None], clock: Callable[[], float] = time.monotonic
) -> Iterator[Round]:
    started = shown = clock()
    accepted = 0
    for done, played in enumerate(rounds, 1):
        accepted += isinstance(played.outcome, Embedding)
        now = clock()
        if done == total or now - shown >= SECONDS_BETWEEN_LINES:
            shown, filled = now, "#" * (_BAR_WIDTH * done // total)
            spent = now - started
            timing = f"took {_span(spent)}" if done == total else f"about {_span(spent / done * (total - done))} left"
            show(f"[{filled:.<{_BAR_WIDTH}}] {done}/{total} requests, {accepted / done:.1%} accepted, {timing}")
        yield played


def _span(seconds: float) -> timedelta:
    return timedelta(seconds=round(seconds))
