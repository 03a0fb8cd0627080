"""Hand-made frames, and a stream of pings that counts its losses."""

import select
import struct
import threading
import time
from contextlib import suppress
from ipaddress import ip_address

from plugins.plugin_utils.lab.traffic import host_socket, send, waiting


def udp_frame(source_mac, target_mac, source, target, payload, *, vlans=(), port=9, dscp=0):
    """An Ethernet frame with one UDP datagram, IPv4 or IPv6, under the given tags from the outermost in."""
    source, target = ip_address(source), ip_address(target)
    addresses, length = source.packed + target.packed, 8 + len(payload)
    head = struct.pack("!HHH", 40000, port, length)
    datagram = head + _checksum(addresses + struct.pack("!HH", 17, length) + head + b"\0\0" + payload) + payload
    if source.version == 4:
        start = struct.pack("!BBHIBB", 0x45, dscp << 2, 20 + length, 0, 64, 17)
        packet = b"\x08\x00" + start + _checksum(start + addresses) + addresses
    else:
        packet = b"\x86\xdd" + struct.pack("!IHBB", 6 << 28 | dscp << 22, length, 17, 64) + addresses
    tags = b"".join(struct.pack("!HH", 0x8100, vlan) for vlan in vlans)
    return bytes.fromhex((target_mac + source_mac).replace(":", "")) + tags + packet + datagram


def _checksum(data):
    padded = data + b"\0" * (len(data) % 2)
    return (0xFFFF - int.from_bytes(padded) % 0xFFFF).to_bytes(2)


class Stream:
    """Numbered UDP pings that the target host itself answers, each carrying `marker`, for as long as it is entered."""

    def __init__(self, lab_folder, source, target, marker, interval, most_seconds):
        self.marker = marker
        self._target, self._interval, self._most_seconds = target, interval, most_seconds
        self._client, self._server = host_socket(lab_folder, source), host_socket(lab_folder, target)
        self._sent_at, self._answered = [], set()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_error):
        self._stop.set()
        self._thread.join()
        self._client.close()
        self._server.close()

    @property
    def sent(self):
        return len(self._sent_at)

    @property
    def answered(self):
        return len(self._answered)

    @property
    def lost(self):
        """Final once the stream has ended."""
        return self.sent - self.answered

    @property
    def longest_outage(self):
        """In seconds, from the first ping of a run of lost ones to the next that was answered."""
        longest, since = 0.0, None
        for number, moment in enumerate(self._sent_at):
            longest = max(longest, moment - since) if since else longest
            since = None if number in self._answered else since or moment
        return longest

    def _run(self):
        port, deadline = self._server.getsockname()[1], time.monotonic() + self._most_seconds
        while not self._stop.is_set() and time.monotonic() < deadline:
            self._sent_at.append(time.monotonic())
            send(self._client, (self.sent - 1).to_bytes(4) + self.marker, self._target, port)
            self._serve(self._interval)
        deadline = time.monotonic() + 3
        while self.sent - 1 not in self._answered and time.monotonic() < deadline:
            self._serve(0.02)

    def _serve(self, seconds):
        deadline, poller = time.monotonic() + seconds, select.poll()
        poller.register(self._server, select.POLLIN)
        poller.register(self._client, select.POLLIN)
        while (left := deadline - time.monotonic()) > 0:
            poller.poll(left * 1000)
            with suppress(OSError):
                self._server.sendto(*self._server.recvfrom(1 << 16))
            self._answered.update(int.from_bytes(answer[:4]) for answer in waiting(self._client))
