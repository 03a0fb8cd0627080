"""Watching the frames on the lab's cables."""

from __future__ import annotations

import errno
import socket
import struct
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..errors import CloisterError
from .nodes import Node

_Where = TypeVar("_Where")

_EVERY_PROTOCOL = 3
_SO_RCVBUFFORCE = 33
_SOL_PACKET, _PACKET_STATISTICS, _PACKET_AUXDATA = 263, 6, 8
_AUXDATA = struct.Struct("IIIHHHH")
_VLAN_VALID = 1 << 4
_TAGGED, _IPV4 = b"\x81\x00", b"\x08\x00"
_ESP, _UDP, _IKE_PORT, _ESP_IN_UDP_PORT = 50, 17, 500, 4500


@dataclass(frozen=True)
class Frame(Generic[_Where]):
    where: _Where
    is_outgoing: bool
    data: bytes

    @property
    def vlan(self) -> int | None:
        return int.from_bytes(self.data[14:16]) & 0xFFF if self.data[12:14] == _TAGGED else None

    @property
    def kind(self) -> str:
        """One of "esp", "ike" and "clear". ESP inside UDP counts as ESP."""
        typed = self.data[12 if self.vlan is None else 16 :]
        packet = typed[2:]
        if typed[:2] != _IPV4 or len(packet) < 28:
            return "clear"
        if packet[9] == _ESP:
            return "esp"
        datagram = packet[(packet[0] & 0xF) * 4 :]
        port = int.from_bytes(datagram[2:4]) if packet[9] == _UDP else None
        if port == _ESP_IN_UDP_PORT and len(datagram) > 12 and any(datagram[8:12]):
            return "esp"
        return "ike" if port in (_IKE_PORT, _ESP_IN_UDP_PORT) else "clear"


def give_room(receiver: socket.socket) -> socket.socket:
    """Let the kernel hold what arrives until it is read, however busy the machine is."""
    receiver.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 64 << 20)
    receiver.setblocking(False)
    return receiver


class Capture(Generic[_Where]):
    """Records both directions on some interfaces, from the moment that it is entered."""

    def __init__(self, interfaces: Mapping[_Where, tuple[Node, str]]) -> None:
        self._interfaces = interfaces
        self._sockets: dict[_Where, socket.socket] = {}
        self._frames: list[Frame[_Where]] = []

    def __enter__(self) -> Capture[_Where]:
        for where, (node, interface) in self._interfaces.items():
            tap = self._sockets[where] = give_room(node.open_socket(socket.AF_PACKET, socket.SOCK_RAW))
            tap.setsockopt(_SOL_PACKET, _PACKET_AUXDATA, 1)
            tap.bind((interface, _EVERY_PROTOCOL))
        return self

    def __exit__(self, *_error: object) -> None:
        try:
            self._read()
        finally:
            with ThreadPoolExecutor(32) as threads:  # the kernel pauses on each
                threads.map(socket.socket.close, self._sockets.values())
            self._sockets = {}

    @property
    def frames(self) -> list[Frame[_Where]]:
        """Every frame so far, in order for each interface."""
        self._read()
        return list(self._frames)

    def holding(self, text: bytes) -> list[Frame[_Where]]:
        return [frame for frame in self.frames if text in frame.data]

    def _read(self) -> None:
        for where, tap in self._sockets.items():
            with suppress(BlockingIOError):
                while True:
                    self._read_one(where, tap)
            if struct.unpack("II", tap.getsockopt(_SOL_PACKET, _PACKET_STATISTICS, 8))[1]:
                raise CloisterError(f"the capture on {where} missed frames, so it shows nothing for certain")

    def _read_one(self, where: _Where, tap: socket.socket) -> None:
        try:
            data, extras, _flags, address = tap.recvmsg(1 << 16, socket.CMSG_SPACE(_AUXDATA.size))
        except OSError as error:
            if error.errno == errno.ENETDOWN:  # said once, when the interface goes down
                return
            raise
        status, *_sizes, tag, _protocol = _AUXDATA.unpack(extras[0][2])
        if status & _VLAN_VALID:  # the kernel took the tag out of the frame
            data = data[:12] + _TAGGED + tag.to_bytes(2) + data[12:]
        self._frames.append(Frame(where, address[2] == socket.PACKET_OUTGOING, data))
