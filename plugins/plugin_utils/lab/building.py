"""Making the running lab match a site, touching only what differs, and taking it away."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from ..errors import CloisterError
from ..files import write_atomically
from . import cables, enter, machine, processes, switches
from .layout import Cable, End, Layout, router_node
from .nodes import SYSTEM_PATH, Node, remove_folder
from .site_files import existing_site_files, remove_site_files, require_no_foreign_files, site_files

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass
class _Survey:
    """What runs now, read from the nodes themselves."""

    running: set[str] = field(default_factory=set)
    interfaces: dict[End, cables.Interface] = field(default_factory=dict)
    switch_ports: dict[str, dict[str, int | None]] = field(default_factory=dict)  # for each switch that answers


@dataclass
class _Work:
    stale_keepers: dict[int, Path]
    new_nodes: list[str]
    stale_ends: list[End]
    new_cables: list[Cable]
    adjusted_cables: list[Cable]
    new_switches: list[str]
    changed_lans: list[str]
    files: dict[Path, str]
    switch_ends: set[End]

    def described(self) -> list[str]:
        return [
            *(f"end {folder.name}" for folder in self.stale_keepers.values()),
            *(f"start {name}" for name in self.new_nodes),
            *(f"unplug {end.node} {end.interface}" for end in self.stale_ends),
            *(f"plug {cable}" for cable in self.new_cables),
            *(f"bring up {cable}, with MTU {cable.mtu}" for cable in self.adjusted_cables),
            *(f"start Open vSwitch on {name}" for name in self.new_switches),
            *(f"set the ports of {name}" for name in self.changed_lans),
            *(f"write lab/{file.name}" for file in self.files),
        ]


def bring_up(site: Path, layout: Layout, check_mode: bool = False) -> list[str]:
    """Return what changed. A new lab that fails is removed, and a running one is left for the next run to finish."""
    machine.require_root()
    require_no_foreign_files(site)
    folder = machine.folder_for(site)
    if check_mode:
        return _work_for(site, folder, layout).described()
    machine.require_programs()
    machine.allow_many_open_files()
    with machine.locked(folder):
        is_new = not processes.keepers_under(folder)
        try:
            write_atomically(folder / "enter.py", Path(enter.__file__).read_bytes())
            work = _work_for(site, folder, layout)
            _carry_out(work, folder, layout)
        except BaseException:
            if is_new:
                _remove(site, folder)
            raise
    return work.described()


def take_down(site: Path, check_mode: bool = False) -> list[str]:
    """Return what changed. It reads nothing of the site, which may be broken or gone."""
    folder = machine.folder_for(site)
    changes = [f"end {node.name}" for node in processes.keepers_under(folder).values()]
    changes += [f"remove lab/{file.name}" for file in existing_site_files(site)]
    if not changes and folder.exists():
        changes = [f"remove {folder}"]
    if changes and not check_mode:
        machine.require_root()
        machine.allow_many_open_files()
        with machine.locked(folder):
            _remove(site, folder)
    return changes


def require_built(site: Path, layout: Layout) -> None:
    machine.require_root()
    folder = machine.folder_for(site)
    if not processes.keepers_under(folder):
        raise CloisterError(f"no lab runs for {site}; run lab_up, then deploy")
    work = _work_for(site, folder, layout)
    if work.new_nodes or any(cable.host for cable in work.new_cables) or work.changed_lans:
        raise CloisterError("the lab's hosts are not those of the site as it is now; run lab_up, then deploy")


def _remove(site: Path, folder: Path) -> None:
    while keepers := processes.keepers_under(folder):
        processes.end(keepers)
    remove_folder(folder)
    remove_site_files(site)


def _survey(folder: Path, layout: Layout) -> _Survey:
    script = f"ip -json link show type veth; if {switches.ANSWERS}; then {switches.LIST_PORTS}; fi"
    nodes = [node for name in layout.nodes if (node := Node(name, folder)).is_running]
    survey = _Survey({node.name for node in nodes})
    for node, output in zip(nodes, _on_each(nodes, lambda node: node.run(script)), strict=True):
        links, *listing = output.splitlines()
        for link in filter(None, json.loads(links)):
            found = cables.Interface(link.get("ifalias", ""), link["mtu"], "UP" in link["flags"])
            survey.interfaces[End(node.name, link["ifname"])] = found
        if listing:
            survey.switch_ports[node.name] = switches.ports_in(listing[0])
    return survey


def _work_for(site: Path, folder: Path, layout: Layout) -> _Work:
    survey = _survey(folder, layout)
    wanted_pids = {Node(name, folder).pid for name in survey.running}
    laid = [cable for cable in layout.cables if cables.is_laid(cable, survey.interfaces)]
    kept_ends = {end for cable in laid for end in cable.ends}
    wanted_ends = {end for cable in layout.cables for end in cable.ends}
    ours = [end for end, found in survey.interfaces.items() if end in wanted_ends or found.label.startswith("lab:")]
    switched = (*map(router_node, layout.routers), *layout.lan_ports)
    files = site_files(site, folder, layout)
    return _Work(
        stale_keepers={pid: node for pid, node in processes.keepers_under(folder).items() if pid not in wanted_pids},
        new_nodes=[name for name in layout.nodes if name not in survey.running],
        stale_ends=[end for end in ours if end not in kept_ends],
        new_cables=[cable for cable in layout.cables if cable.ends[0] not in kept_ends],
        adjusted_cables=[cable for cable in laid if not cables.is_adjusted(cable, survey.interfaces)],
        new_switches=[name for name in switched if name not in survey.switch_ports],
        changed_lans=[name for name, ports in layout.lan_ports.items() if survey.switch_ports.get(name) != ports],
        files={file: text for file, text in files.items() if not file.is_file() or file.read_bytes() != text.encode()},
        switch_ends={End(node, port) for node, ports in survey.switch_ports.items() for port in ports},
    )


def _carry_out(work: _Work, folder: Path, layout: Layout) -> None:
    nodes = {name: Node(name, folder) for name in layout.nodes}

    def run_by_node(lines: Iterable[tuple[End, str]]) -> None:
        scripts = defaultdict(list)
        for end, line in lines:
            scripts[end.node].append(line)
        _on_each(scripts, lambda name: nodes[name].run(scripts[name]))

    run_by_node((end, cables.removal(end)) for end in work.stale_ends)
    processes.end(work.stale_keepers)
    for unwanted in {path for path in folder.iterdir() if path.is_dir()} - {node.folder for node in nodes.values()}:
        shutil.rmtree(unwanted)
    _on_each(work.new_nodes, lambda name: nodes[name].start())
    _create(work.new_cables, nodes)
    new_ends = [(cable, end) for cable in work.new_cables for end in cable.ends]
    run_by_node((end, line) for cable, end in new_ends for line in cables.set_up(cable, end, end in work.switch_ends))
    run_by_node((end, cables.adjustment(cable, end)) for cable in work.adjusted_cables for end in cable.ends)
    _on_each(work.new_switches, lambda name: switches.start_switch(nodes[name]))
    _on_each(work.changed_lans, lambda name: switches.set_lan_ports(nodes[name], layout.lan_ports[name]))
    for file, text in work.files.items():
        write_atomically(file, text)


def _create(new_cables: list[Cable], nodes: dict[str, Node]) -> None:
    if not new_cables:
        return
    with ExitStack() as stack:
        handles = {}
        for name in {end.node for cable in new_cables for end in cable.ends}:
            (handles[name],) = enter.open_namespaces(str(nodes[name].folder), "net")
            stack.callback(os.close, handles[name])
        paths = {name: f"/dev/fd/{handle}" for name, handle in handles.items()}
        done = subprocess.run(
            ["unshare", "--net", "ip", "-batch", "-"],
            input="".join(f"{cables.creation(cable, paths)}\n" for cable in new_cables),
            env={"PATH": SYSTEM_PATH},
            pass_fds=list(handles.values()),
            capture_output=True,
            text=True,
            check=False,
        )
    if done.returncode:
        raise CloisterError(f"cannot make the lab's veth pairs: {done.stderr.strip()}")


def _on_each(items: Iterable[_Item], action: Callable[[_Item], _Result]) -> list[_Result]:
    with ThreadPoolExecutor(2 * (os.cpu_count() or 1)) as threads:
        return list(threads.map(action, items))
