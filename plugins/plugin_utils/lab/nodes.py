"""A node: network, mount and PID namespaces that last as long as one process, its keeper."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import socket
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import CloisterError
from ..files import write_atomically
from .enter import MARK, join, open_namespaces

SYSTEM_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"

_PRIVATE_IN_VAR_LIB = ("cloister", "openvswitch")
_MACHINE_VAR_LIB = "/run/.machine/lib"

# The folder is the working directory, which stays in reach after /run is covered. With SIGCHLD ignored,
# `sleep` is a whole init: the kernel reaps its orphans.
_INIT = f"""
mount -n -t tmpfs -o mode=755 tmpfs /run
mkdir -p {_MACHINE_VAR_LIB} /run/.machine/sys /run/lock
mount -n --rbind /var/lib {_MACHINE_VAR_LIB}
mount -n --no-canonicalize --bind lib /var/lib
mount -n --no-canonicalize --bind log /var/log
mount -n --rbind /sys /run/.machine/sys
mount -n -t sysfs sysfs /sys
if [ -d /run/.machine/sys/kernel/security/apparmor ]; then mount -n -t securityfs securityfs /sys/kernel/security; fi
ip link set lo up
cd /
echo ready
exec env --ignore-signal=CHLD sleep infinity >/dev/null 2>&1
"""


def short_name(name: str) -> str:
    """Fit for a file, whatever the name's length and letters, and still telling."""
    return f"{re.sub(r'[^A-Za-z0-9.]+', '-', name).strip('-')[-48:]}-{fingerprint(name)}"


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:10]


@dataclass(frozen=True)
class Node:
    name: str
    lab_folder: Path

    @property
    def folder(self) -> Path:
        return self.lab_folder / short_name(self.name)

    @property
    def prefix(self) -> list[str]:
        return [os.path.realpath(sys.executable), "-IS", str(self.lab_folder / "enter.py"), str(self.folder)]

    @property
    def pid(self) -> int:
        return int((self.folder / "pid").read_text())

    @property
    def is_running(self) -> bool:
        try:
            open_namespaces(str(self.folder))
        except OSError:
            return False
        return True

    def start(self, network: int | None = None) -> None:
        """Start in a new network namespace, or in the open one given."""
        self._lay_disk()
        namespaces = ["unshare", "--net"] if network is None else ["nsenter", f"--net=/dev/fd/{network}", "unshare"]
        isolation = ["--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
        # The launching shell leaves at once, so the keeper is nobody's child and is not ended along with Ansible.
        launch = ["sh", "-c", '"$@" & echo "keeper $!"', "-"]
        with subprocess.Popen(
            [*launch, *namespaces, *isolation, "sh", "-ec", _INIT, MARK, str(self.folder)],
            cwd=self.folder,
            env={"PATH": SYSTEM_PATH},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            pass_fds=() if network is None else (network,),
        ) as launcher:
            said = ""
            for line in launcher.stdout or ():
                said += line
                if (keeper := re.search(r"^keeper (\d+)$", said, re.M)) and "ready" in said.splitlines():
                    write_atomically(self.folder / "pid", keeper[1])
                    return
        reason = re.sub(r"keeper \d+\n", "", said).strip()
        raise CloisterError(
            f"cannot start {self.name}: {reason}. The lab needs root, with the right to make namespaces"
        )

    def run(self, script: str | Sequence[str]) -> str:
        """Run shell lines, stopping at the first that fails, and return what they print."""
        text = script if isinstance(script, str) else "\n".join(script)
        command = [*self.prefix, "sh", "-e"]
        try:
            done = subprocess.run(
                command, input=text, env={"PATH": SYSTEM_PATH}, capture_output=True, text=True, timeout=300, check=False
            )
        except subprocess.TimeoutExpired:
            raise CloisterError(f"{self.name} does not answer; run lab_down, then lab_up") from None
        if done.returncode:
            raise CloisterError(f"on {self.name}: {done.stderr.strip()}")
        return done.stdout

    def open_socket(self, family: int, kind: int, protocol: int = 0) -> socket.socket:
        """A socket on the node's network. A thread of its own opens it, so the caller never leaves the machine's."""

        def open_inside() -> socket.socket:
            join(network)
            return socket.socket(family, kind, protocol)

        try:
            (network,) = open_namespaces(str(self.folder), "net")
        except (FileNotFoundError, ProcessLookupError):
            raise CloisterError(f"{self.name} is not running; run lab_up") from None
        try:
            with ThreadPoolExecutor(1) as thread:
                return thread.submit(open_inside).result()
        finally:
            os.close(network)

    def _lay_disk(self) -> None:
        """The node's /var/log and /var/lib, in which other programs' folders lead to the machine's."""
        for folder in ("log/openvswitch", "lib/openvswitch"):
            (self.folder / folder).mkdir(parents=True, exist_ok=True)
        for name in set(os.listdir("/var/lib")).difference(_PRIVATE_IN_VAR_LIB):
            with suppress(FileExistsError):
                (self.folder / "lib" / name).symlink_to(f"{_MACHINE_VAR_LIB}/{name}")


def remove_folder(folder: Path) -> None:
    with suppress(FileNotFoundError):
        shutil.rmtree(folder)
