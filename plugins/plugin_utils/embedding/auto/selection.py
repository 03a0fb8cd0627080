"""Picks the least of many values, the same on any machine: from `partition` only a value is used, never its order."""

from __future__ import annotations

from ...libraries import np
from ..arrays import Ints

_SAMPLE_STRIDE = 13


def roughly_least(values: Ints, count: int, cutoff: int) -> tuple[Ints, int]:
    """Where about twice `count` of the least values under the cutoff are, by a sample, and a bound on the others."""
    sample, rank = values[::_SAMPLE_STRIDE], 2 * count // _SAMPLE_STRIDE + 8
    if np.count_nonzero(sample < cutoff) > rank:
        cutoff = int(np.partition(sample, rank)[rank]) + 1
    return np.flatnonzero(values < cutoff), cutoff


def least(values: Ints, ties: Ints, count: int, cutoff: int) -> tuple[Ints, int]:
    """Where the `count` least values under the cutoff are, and a bound on the others. Then come the least `ties`."""
    places = np.flatnonzero(values < cutoff)
    if len(places) <= count:
        return places, cutoff
    limit = int(np.partition(values[places], count)[count])
    places = np.flatnonzero(values <= limit)
    keys = (ties[places] + 1) * (values[places] == limit) * len(places) + np.arange(len(places))
    return places[keys < np.partition(keys, count)[count]], limit
