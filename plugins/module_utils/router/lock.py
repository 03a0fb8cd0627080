"""Two locks: a lease that one deploy holds from its first step to its last, and a mutex for one step or restore."""

from __future__ import annotations

import fcntl
import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from .system import RUNTIME, RouterError

_LEASE = RUNTIME / "lease"


@contextmanager
def exclusive() -> Iterator[None]:
    """The kernel frees it when the process ends, however it ends."""
    while True:
        RUNTIME.mkdir(mode=0o700, exist_ok=True)
        descriptor = os.open(RUNTIME, os.O_RDONLY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            # A teardown may have removed the folder meanwhile.
            if RUNTIME.exists() and os.path.samestat(os.fstat(descriptor), RUNTIME.stat()):
                yield
                return
        finally:
            os.close(descriptor)


def rival(holder: Mapping[str, Any], dead_token: str) -> dict[str, Any] | None:
    """Another run's lease, if it still counts. A run of the same controller is the controller's to judge."""
    lease = _read()
    if not lease or lease["token"] in (holder["token"], dead_token):
        return None
    left = lease["renewed"] + lease["seconds"] - time.monotonic()
    if left <= 0 and lease["controller"] != holder["controller"]:
        return None
    return {**lease, "seconds_left": max(0, round(left))}


def take_lease(holder: Mapping[str, Any]) -> None:
    _LEASE.write_text(json.dumps({**holder, "renewed": time.monotonic()}))


def require_lease(holder: Mapping[str, Any]) -> None:
    """A run that was overtaken, even a step of it that was already on its way, changes nothing more."""
    lease = _read()
    if lease.get("token") != holder["token"]:
        cause = f"{lease['who']} has taken it over" if lease else "another run took it over, or the router restarted"
        raise RouterError(f"this deploy no longer holds the lock: {cause}; run it again")


def release_lease(holder: Mapping[str, Any]) -> None:
    if _read().get("token") == holder["token"]:
        _LEASE.unlink()


def _read() -> dict[str, Any]:
    with suppress(OSError, ValueError):
        return json.loads(_LEASE.read_text())
    return {}
