"""Links' speeds, in the many ways that topology files state them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..quantities import parse_rate
from ..report import counted, some
from .graph import Attributes, Edge, first_of, number_of

_SPEED_KEYS = ("bandwidth", "speed", "capacity", "rate", "bw", "linkspeed")
_UNIT_OF_KEY = {"linkspeedraw": 1} | {
    key + unit: 1000**power for key in _SPEED_KEYS for power, unit in enumerate(("bps", "kbps", "mbps", "gbps"))
}
_LABEL_KEYS = ("linklabel", "linktype", "label")
_BUNDLE = r"(?<![\w.,-])(?:(?P<count>[0-9]{1,3}) ?x ?)?"
# Of a range, the lower figure. A small m alone is metres.
_LABELLED_RATE = re.compile(
    _BUNDLE + r"(?P<figure>[0-9.]{1,9})(?: ?- ?[0-9.]+)? ?"
    r"(?!(?-i:m)\b)(?P<unit>[kmgt])(?:(?-i:b)(?:ps)?|bits?|b?e|ige)?\b",
    re.IGNORECASE,
)
_OPTICAL = re.compile(_BUNDLE + r"(?P<family>OC|STM)[- ]?(?P<level>[0-9]{1,3})c?\b", re.IGNORECASE)
_OC1 = 51_840_000
_NAMED_CARRIERS = {
    "t1": 1_544_000,
    "e1": 2_048_000,
    "e3": 34_368_000,
    "t3": 44_736_000,
    "ds3": 44_736_000,
    "fe": 10**8,
    "fastethernet": 10**8,
    "ge": 10**9,
    "gbe": 10**9,
    "gige": 10**9,
    "gigabitethernet": 10**9,
}


def speeds_of(edges: Sequence[Edge], assumptions: list[str]) -> list[int | None]:
    """Bits a second for each edge, or None where the file does not say."""
    bare = [number_of(first_of(edge.attributes, *_SPEED_KEYS)) or 0 for edge in edges]
    bare_unit, unit_name = (1, "bits a second") if max(bare, default=0) >= 10**6 else (10**6, "Mbps")
    speeds: list[int | None] = []
    unitless, labels, unread = 0, [], []
    for edge, number in zip(edges, bare, strict=True):
        speed = _stated(edge.attributes)
        if speed is None and number > 0:
            speed, unitless = _whole(number, bare_unit), unitless + 1
        for label in (str(edge.attributes[key]) for key in (*_SPEED_KEYS, *_LABEL_KEYS) if key in edge.attributes):
            if speed is None and (speed := _labelled(label)):
                labels.append(label[:30])
        if speed is None and (text := first_of(edge.attributes, *_UNIT_OF_KEY, *_SPEED_KEYS)) is not None:
            unread.append(str(text)[:30])
        speeds.append(speed)
    if unitless:
        assumptions.append(f"Speeds with no unit are taken as {unit_name}, on {counted(unitless, 'link')}.")
    if labels:
        assumptions.append(
            f"Speeds are read from labels on {counted(len(labels), 'link')}: {some(sorted(set(labels)))}."
        )
    if unread:
        assumptions.append(f"These are not understood as speeds in bits a second: {some(sorted(set(unread)))}.")
    return speeds


def _whole(number: float, unit: int) -> int:
    return round(min(number * unit, 1e30))


def _stated(attributes: Attributes) -> int | None:
    for key, unit in _UNIT_OF_KEY.items():
        if key in attributes and (number := number_of(attributes[key]) or 0) > 0:
            return _whole(number, unit)
    speed = first_of(attributes, *_SPEED_KEYS)
    return None if speed is None else _rate(f"{speed}{attributes.get('linkspeedunits', '')}")


def _rate(text: str) -> int | None:
    try:
        return parse_rate(text.strip())
    except ValueError:
        return None


def _labelled(label: str) -> int | None:
    if found := _LABELLED_RATE.search(label):
        rate = _rate(found["figure"] + found["unit"])
    elif found := _OPTICAL.search(label):
        rate = _OC1 * int(found["level"]) * (3 if found["family"].upper() == "STM" else 1)
    else:
        return _NAMED_CARRIERS.get(re.sub(r"[\s-]", "", label.lower()))
    return (rate or 0) * int(found["count"] or 1) or None
