"""A gateway's tunnels as charon gets them: the rendered text, with the peers' public keys filled in.

Each connection's name ends in a stamp of its settings and keys. An SA keeps the name under which it was made,
so one that predates a change shows it, however long ago a deploy was cut short.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Mapping, Sequence

from .charon import loaded_connections, start_charon, swanctl
from .gateway import Gateway, Tunnel
from .keys import public_keys
from .system import holds, names_in, remove, write_file

# The public keys that each peer may prove itself with. The first is the one that it is taken to use.
Trust = Mapping[str, Sequence[str]]


class Connections:
    def __init__(self, gateway: Gateway, trust: Trust) -> None:
        self.gateway = gateway
        self._keys = {**trust, gateway.router: public_keys(gateway.network)[:1]}
        self.tunnels = {self._stamped(tunnel): tunnel for tunnel in gateway.tunnels}

    @property
    def is_loaded(self) -> bool:
        gateway, files = self.gateway, self._files()
        return (
            loaded_connections(gateway.network) == set(self.tunnels)
            and holds(gateway.runtime / "loaded", files["swanctl.conf"])
            and all(holds(gateway.saved / name, text) for name, text in files.items())
        )

    def load(self) -> None:
        """No SA is started or ended by this."""
        gateway, files = self.gateway, self._files()
        start_charon(gateway)
        if self.is_loaded:
            return
        for name, text in files.items():
            write_file(gateway.saved / name, text)
        for name in names_in(gateway.saved / "pubkey"):
            if f"pubkey/{name}" not in files:
                remove(gateway.saved / "pubkey" / name)
        swanctl(gateway, "--load-all", "--clear", "--noprompt")
        write_file(gateway.runtime / "loaded", files["swanctl.conf"])

    def _stamped(self, tunnel: Tunnel) -> str:
        keys = (key for router in (self.gateway.router, tunnel.peer) for key in self._keys.get(router, [])[:1])
        return f"{tunnel.name}@{fingerprint(''.join([tunnel.text, *keys]))}"

    def _files(self) -> dict[str, str]:
        names = {router: [f"{router}@{fingerprint(key)}.pub" for key in keys] for router, keys in self._keys.items()}
        sections = "".join(tunnel.text.replace(tunnel.name, name, 1) for name, tunnel in self.tunnels.items())
        sections = re.sub(r"(?m)(?<=pubkeys = )(.*)\.pub$", lambda found: ",".join(names.get(found[1], [])), sections)
        files = {f"pubkey/{name}": key for router in names for name, key in zip(names[router], self._keys[router])}
        return {**files, "swanctl.conf": f"connections {{\n{sections}}}\n"}


def fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]
