# Copyright: The Cloister maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
from __future__ import annotations

DOCUMENTATION = r"""
name: lab
short_description: Run tasks on a router of the lab
version_added: 0.1.0
author: The Cloister maintainers (!UNKNOWN)
description:
  - Runs commands as root inside the namespaces of one of the lab's routers.
  - The inventory that M(cloister.vne.lab) writes selects it. A router that is not running is unreachable.
extends_documentation_fragment:
  - ansible.builtin.connection_pipelining
options:
  exec:
    description: The words that, put before a command, run it on the router.
    type: list
    elements: str
    required: true
    vars:
      - name: ansible_lab_exec
"""

import subprocess
from pathlib import Path

from ansible.errors import AnsibleConnectionFailure, AnsibleError
from ansible.plugins.connection import ConnectionBase

from ..plugin_utils.lab.enter import UNREACHABLE


class Connection(ConnectionBase):
    transport = "cloister.vne.lab"
    has_pipelining = True
    default_user = "root"  # so `become` has nothing to do, and needs no sudo

    def _connect(self) -> Connection:
        self._connected = True
        return self

    def exec_command(self, cmd: str, in_data: bytes | None = None, sudoable: bool = True) -> tuple[int, bytes, bytes]:
        super().exec_command(cmd, in_data=in_data, sudoable=sudoable)
        return self._run(["/bin/sh", "-c", cmd], in_data or b"")

    def put_file(self, in_path: str, out_path: str) -> None:
        super().put_file(in_path, out_path)
        self._transfer(["dd", f"of={out_path}"], Path(in_path).read_bytes())

    def fetch_file(self, in_path: str, out_path: str) -> None:
        super().fetch_file(in_path, out_path)
        Path(out_path).write_bytes(self._transfer(["dd", f"if={in_path}"], b""))

    def close(self) -> None:
        self._connected = False

    def _transfer(self, command: list[str], data: bytes) -> bytes:
        code, output, errors = self._run(command, data)
        if code:
            raise AnsibleError(errors.decode(errors="replace").strip())
        return output

    def _run(self, command: list[str], data: bytes) -> tuple[int, bytes, bytes]:
        done = subprocess.run([*self.get_option("exec"), *command], input=data, capture_output=True, check=False)
        if done.returncode == UNREACHABLE:
            raise AnsibleConnectionFailure(done.stderr.decode(errors="replace").strip() or "the router does not answer")
        return done.returncode, done.stdout, done.stderr
