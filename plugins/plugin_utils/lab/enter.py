"""Runs a command on a node of a lab: `python3 enter.py NODE_FOLDER COMMAND...`.

Each lab has a copy, so this file stands alone. Unlike nsenter it passes signals on, and it checks that the
recorded process is still the node's, since a reused id would put the command on the machine's own network.
"""

from __future__ import annotations

import ctypes
import os
import signal
import sys

MARK = "cloister-lab"
UNREACHABLE = 255  # as ssh has it

_PR_SET_PDEATHSIG = 1
_PASSED_ON = {signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2}


def kept_folder(process: int) -> str | None:
    """The node that a process keeps alive, given the open /proc folder of that process."""
    with open(os.open("cmdline", os.O_RDONLY, dir_fd=process), "rb") as stream:
        words = os.fsdecode(stream.read()).split("\0")[:-1]
    return words[-1] if words[:1] == ["unshare"] and words[-2:-1] == [MARK] else None


def open_namespaces(folder: str, *kinds: str) -> list[int]:
    """Raises OSError unless the node runs. An open /proc folder never comes to mean another process."""
    with open(os.path.join(folder, "pid"), encoding="ascii", errors="replace") as stream:
        process = os.open(f"/proc/{stream.read().strip()}", os.O_RDONLY | os.O_DIRECTORY)
    try:
        if kept_folder(process) != folder:
            raise ProcessLookupError(folder)
        return [os.open(f"ns/{kind}", os.O_RDONLY, dir_fd=process) for kind in kinds]
    finally:
        os.close(process)


def join(namespace: int) -> None:
    if ctypes.CDLL(None, use_errno=True).setns(namespace, 0):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _become(command: list[str]) -> int:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # Python ignores the first two, and a shell's background job ignores some of the others.
    for number in (signal.SIGPIPE, signal.SIGXFSZ, *_PASSED_ON):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _PASSED_ON)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OVS_")}
    environment["PATH"] = f"{environment.get('PATH', os.defpath)}:/usr/sbin:/sbin"
    try:
        os.execvpe(command[0], command, environment)
    except OSError as error:
        sys.stderr.write(f"{command[0]}: {error.strerror}\n")
    return 127


def main(folder: str, *command: str) -> int:
    start_folder = os.path.realpath("/proc/self/cwd")
    try:
        for namespace in open_namespaces(folder, "net", "pid_for_children", "mnt"):
            join(namespace)
        signal.pthread_sigmask(signal.SIG_BLOCK, _PASSED_ON)
        child = os.fork()
    except OSError as error:
        mend = "the lab needs root" if isinstance(error, PermissionError) else "it is not running; run lab_up"
        sys.stderr.write(f"cannot enter {os.path.basename(folder)}: {mend}\n")
        return UNREACHABLE
    if not child:
        if os.path.isdir(start_folder):
            os.chdir(start_folder)
        return _become(list(command) or ["bash"])
    for number in _PASSED_ON:
        signal.signal(number, lambda received, _frame: os.kill(child, received))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _PASSED_ON)
    os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
    signal.pthread_sigmask(signal.SIG_BLOCK, _PASSED_ON)  # before the child's id is given up
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return code if code >= 0 else 128 - code


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))
