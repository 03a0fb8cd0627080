"""A trace: a substrate, and the networks that arrive and leave, read and checked before anything is replayed."""

from __future__ import annotations

import gzip
import io
import json
import math
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import Mistake, MistakesFound
from ..intent.documents import network_from_document, substrate_from_document
from ..intent.text import decode_text, read_bytes
from ..model.network import Network
from ..model.substrate import Substrate

MAX_TRACE_BYTES = 512 * 2**20
LATEST_TIME = 1e30
MOST_MISTAKES = 20  # a generated trace tends to repeat one mistake in every event

_GZIP_MARK = b"\x1f\x8b"
_SHAPE = '{"version": 1, "substrate": {...}, "events": [{"add": NETWORK}, {"remove": "NAME"}]}'


@dataclass(frozen=True)
class Arrival:
    network: Network
    at: float | None = None


@dataclass(frozen=True)
class Departure:
    name: str
    at: float | None = None


Event = Arrival | Departure


@dataclass(frozen=True)
class Trace:
    substrate: Substrate
    events: tuple[Event, ...]

    @property
    def requests(self) -> int:
        return sum(isinstance(event, Arrival) for event in self.events)


def read_trace(path: Path) -> Trace:
    """Read JSON, or gzipped JSON whatever the file is called."""
    file = str(path)
    data = read_bytes(path, file, MAX_TRACE_BYTES)
    text = decode_text(_unpacked(data, file) if data.startswith(_GZIP_MARK) else data, file)
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        problem = f"this is not JSON ({error.msg}, column {error.colno}); a trace reads {_SHAPE}"
        raise _mistake(file, problem, error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise _mistake(file, f"the JSON cannot be read: {error}") from None
    return trace_from_document(document, file)


def trace_from_document(document: Any, file: str = "trace") -> Trace:
    if not isinstance(document, dict) or "substrate" not in document or not isinstance(document.get("events"), list):
        raise _mistake(file, f"this is not a trace; write {_SHAPE}")
    if document.get("version", 1) not in (1, "1"):
        raise _mistake(file, f"version {document['version']!r} is not known; write 1, or upgrade the collection")
    substrate = substrate_from_document(document["substrate"], f"{file}, substrate")

    events: list[Event] = []
    mistakes: list[Mistake] = []
    labels = [f"{file}, event {number}" for number in range(1, len(document["events"]) + 1)]
    for entry, label in zip(document["events"], labels, strict=True):
        try:
            events.append(_event(entry, substrate, label))
        except MistakesFound as error:
            mistakes += error.mistakes
        if len(mistakes) >= MOST_MISTAKES:
            break
    if mistakes := mistakes or _mistakes_of_order(events, labels)[:MOST_MISTAKES]:
        raise MistakesFound(mistakes)
    if not events:
        raise _mistake(file, 'there is nothing to replay; give "events" at least one {"add": NETWORK}')
    return Trace(substrate, tuple(events))


def _mistake(file: str, text: str, line: int = 0) -> MistakesFound:
    return MistakesFound([Mistake(file, line, text)])


def _unpacked(data: bytes, file: str) -> bytes:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_TRACE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise _mistake(file, f"the gzip data is damaged ({error}); copy or compress the file again") from None
    if len(unpacked) > MAX_TRACE_BYTES:
        raise _mistake(file, f"it unpacks to more than the limit of {MAX_TRACE_BYTES // 2**20} MiB; shorten it")
    return unpacked


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        key = Counter(key for key, _value in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {key!r} appears twice in one object; remove or rename one")
    return mapping


def _event(entry: Any, substrate: Substrate, label: str) -> Event:
    if not isinstance(entry, dict) or entry.keys() - {"at"} not in ({"add"}, {"remove"}):
        raise _mistake(label, 'this is not an event; write {"add": NETWORK} or {"remove": "NAME"}, and optionally "at"')
    at = entry.get("at")
    if at is not None and (type(at) not in (int, float) or not abs(at) < LATEST_TIME):
        raise _mistake(label, f'"at" is {at!r}; write the time as a number, such as 12.5')
    if "add" in entry:
        return Arrival(network_from_document(entry["add"], substrate, label=label), at)
    if not isinstance(entry["remove"], str):
        raise _mistake(label, '"remove" takes the name of a network; write it in quotes')
    return Departure(entry["remove"], at)


def _mistakes_of_order(events: list[Event], labels: list[str]) -> list[Mistake]:
    problems = []
    present: set[str] = set()
    latest = -math.inf
    for event, label in zip(events, labels, strict=True):
        if isinstance(event, Arrival):
            if event.network.name in present:
                problems.append((label, f"{event.network.name} is added twice; rename it, or remove it first"))
            present.add(event.network.name)
        else:
            if event.name not in present:
                problems.append((label, f"{event.name} is removed but is not there; add it first, or mend the name"))
            present.discard(event.name)
        if event.at is not None:
            if event.at < latest:
                problems.append((label, f'"at" goes back from {latest} to {event.at}; put the events in order of time'))
            latest = event.at
    return [Mistake(label, 0, text) for label, text in problems]
