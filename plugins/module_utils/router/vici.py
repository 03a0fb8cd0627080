"""As much of charon's VICI protocol as it takes to list, start and end SAs. swanctl prints them only for people."""

from __future__ import annotations

import socket
import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .system import RouterError

_REQUEST, _RESPONSE, _REGISTER, _CONFIRM, _EVENT = 0, 1, 3, 5, 7
_SECTION, _SECTION_END, _VALUE, _LIST, _ITEM, _LIST_END = range(1, 7)
_ANSWER_SECONDS = 30

Message = dict[str, Any]


class CharonDown(RouterError):
    pass


def request(path: Path, command: str, arguments: Mapping[str, str] | None = None, event: str = "") -> list[Message]:
    """The events of that name that the command streams, and last its response."""
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(_ANSWER_SECONDS)
            connection.connect(str(path))
            if event:
                _send(connection, _REGISTER, event)
                _expect(_receive(connection), _CONFIRM, event)
            _send(connection, _REQUEST, command, encode(arguments or {}))
            messages = []
            while (packet := _receive(connection))[0] == _EVENT:
                messages.append(decode(packet[2 + packet[1] :]))
            _expect(packet, _RESPONSE, command)
            return [*messages, decode(packet[1:])]
    except OSError as error:
        raise CharonDown(f"charon does not answer at {path}: {error}") from None


def encode(values: Mapping[str, str]) -> bytes:
    return b"".join(
        _named(_VALUE, name) + struct.pack("!H", len(value.encode())) + value.encode() for name, value in values.items()
    )


def decode(data: bytes) -> Message:
    stack: list[Any] = [{}]
    at = 0

    def take(width: int) -> str:
        nonlocal at
        start = at + width
        at = start + int.from_bytes(data[at:start], "big")
        return data[start:at].decode(errors="replace")

    while at < len(data):
        kind = data[at]
        at += 1
        if kind in (_SECTION, _LIST):
            stack.append(stack[-1].setdefault(take(1), {} if kind == _SECTION else []))
        elif kind == _VALUE:
            name = take(1)
            stack[-1][name] = take(2)
        elif kind == _ITEM:
            stack[-1].append(take(2))
        elif kind in (_SECTION_END, _LIST_END):
            stack.pop()
    return stack[0]


def _named(kind: int, name: str) -> bytes:
    return bytes([kind, len(name)]) + name.encode()


def _send(connection: socket.socket, kind: int, name: str, body: bytes = b"") -> None:
    packet = _named(kind, name) + body
    connection.sendall(struct.pack("!I", len(packet)) + packet)


def _receive(connection: socket.socket) -> bytes:
    return _read(connection, int.from_bytes(_read(connection, 4), "big"))


def _read(connection: socket.socket, size: int) -> bytes:
    data = b""
    while len(data) < size:
        if not (more := connection.recv(size - len(data))):
            raise ConnectionResetError("it closed the connection")
        data += more
    return data


def _expect(packet: bytes, kind: int, name: str) -> None:
    if packet[0] != kind:
        raise RouterError(f"charon does not know {name}")
