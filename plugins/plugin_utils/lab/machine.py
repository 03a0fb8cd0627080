"""What a lab needs of this machine, and where on it each lab lives."""

from __future__ import annotations

import fcntl
import os
import resource
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import CloisterError
from .nodes import SYSTEM_PATH, short_name

# Outside the site, because routers' private keys are kept here, and under /run, because no lab outlives a reboot.
LABS = Path("/run/cloister-lab")

_PROGRAMS = ("unshare", "ip", "ethtool", "ovsdb-tool", "ovsdb-server", "ovs-vswitchd", "ovs-vsctl", "ovs-appctl")


def folder_for(site: Path) -> Path:
    return LABS / short_name(str(site.resolve()))


def require_root() -> None:
    if os.geteuid() != 0:
        raise CloisterError("the lab needs root, because it makes network namespaces; run this command as root")


def require_programs() -> None:
    missing = [name for name in _PROGRAMS if not shutil.which(name, path=SYSTEM_PATH)]
    if missing:
        raise CloisterError(f"the lab needs {', '.join(missing)}; on Debian, the role cloister.vne.lab installs them")
    if not os.path.exists("/dev/net/tun"):
        raise CloisterError("the lab needs /dev/net/tun; load the tun module, or give the container that device")


def allow_many_open_files() -> None:
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """One run at a time for each lab. The holder may remove the folder, so whoever waited looks again."""
    while True:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
            fcntl.flock(handle, fcntl.LOCK_EX)
            if os.fstat(handle).st_nlink and folder.exists() and os.path.samestat(os.fstat(handle), folder.stat()):
                break
            os.close(handle)
    try:
        yield
    finally:
        os.close(handle)
