"""Finding and ending the processes that keep nodes alive. Each names its node on its command line."""

from __future__ import annotations

import os
import select
import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from ..errors import CloisterError
from .enter import kept_folder

_SECONDS_TO_END = 60


def keepers_under(lab_folder: Path) -> dict[int, Path]:
    """Each keeper's node folder, by process id. No file is read, so none that was lost can hide a process."""
    found = {pid: _folder_of(pid) for pid in _process_ids()}
    return {pid: folder for pid, folder in found.items() if folder and folder.parent == lab_folder}


def end(keepers: dict[int, Path]) -> None:
    """Kill each keeper's child, the node's init. The kernel then ends all else on the node, and the keeper leaves."""
    if not keepers:
        return
    children = {pid: parent for pid in _process_ids() if (parent := _parent_of(pid)) in keepers}
    with ExitStack() as stack:
        held = _hold(stack, keepers, lambda pid: _folder_of(pid) == keepers[pid])
        inits = _hold(stack, children, lambda pid: _parent_of(pid) in held and not _has_ended(held[children[pid]]))
        childless = [handle for pid, handle in held.items() if pid not in children.values()]
        for handle in (*inits.values(), *childless):
            with suppress(ProcessLookupError):
                signal.pidfd_send_signal(handle, signal.SIGKILL)
        for pid, handle in held.items():
            if not _has_ended(handle, _SECONDS_TO_END):
                raise CloisterError(
                    f"{keepers[pid].name} (process {pid}) does not end; resume any stopped command on it"
                )
            with suppress(ChildProcessError):
                os.waitid(os.P_PIDFD, handle, os.WEXITED)


def _hold(stack: ExitStack, pids: Iterable[int], is_ours: Callable[[int], bool]) -> dict[int, int]:
    """Open a handle first and check the process second, so that no signal can reach one that took over the id."""
    handles = {}
    for pid in pids:
        with suppress(ProcessLookupError):
            handle = os.pidfd_open(pid)
            stack.callback(os.close, handle)
            if is_ours(pid):
                handles[pid] = handle
    return handles


def _has_ended(handle: int, seconds: float = 0) -> bool:
    poller = select.poll()
    poller.register(handle, select.POLLIN)
    return bool(poller.poll(seconds * 1000))


def _process_ids() -> Iterator[int]:
    return (int(name) for name in os.listdir("/proc") if name.isdigit())


def _folder_of(pid: int) -> Path | None:
    with suppress(OSError), ExitStack() as stack:
        process = os.open(f"/proc/{pid}", os.O_RDONLY | os.O_DIRECTORY)
        stack.callback(os.close, process)
        if os.fstat(process).st_uid == 0 and (folder := kept_folder(process)):
            return Path(folder)
    return None


def _parent_of(pid: int) -> int | None:
    with suppress(OSError, IndexError):
        return int(Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[1])
    return None
