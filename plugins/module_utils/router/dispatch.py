"""Runs one step under the right locks."""

from __future__ import annotations

import os
from typing import Any

from . import restore, steps, teardown  # noqa: F401  # pylint: disable=unused-import  # ships restore's source
from .devices import read_devices
from .flows import BRIDGE
from .ledger import write_ledger
from .lock import exclusive, release_lease, require_lease, rival, take_lease
from .orders import Orders
from .survey import inspect, survey
from .system import RouterError, changes

_DEPLOY_STEPS = {"prepare": steps.prepare, "switch": steps.switch, "handover": steps.hand_over, "finish": steps.finish}


def perform(step: str, orders: Orders, check_mode: bool) -> dict[str, Any]:
    if os.geteuid() != 0:
        raise RouterError("this needs root; let Ansible `become` root on this router")
    if orders.networks:
        orders.use_kernel_names(read_devices())
    if step == "inspect":
        return inspect(orders)
    if check_mode:
        return _tear_down(dry=True) if step == "teardown" else survey(orders)
    with exclusive():
        if step in ("survey", "teardown") and (lease := rival(orders.holder, orders.dead_token)):
            return {"locked_by": lease}
        if step == "teardown":
            return _tear_down(dry=False)
        if step != "survey" and (orders.acting or orders.vlan_ledger is not None):
            require_lease(orders.holder)
        try:
            report = survey(orders) if step == "survey" else _deploy(step, orders)
        except BaseException:
            release_lease(orders.holder)  # Ansible does not come back to a host that failed
            raise
        (release_lease if step == "finish" else take_lease)(orders.holder)
        return report


def _deploy(step: str, orders: Orders) -> dict[str, Any]:
    report: dict[str, Any] = {}
    if orders.vlan_ledger is not None:
        write_ledger(orders.vlan_ledger)
        changes.clear()  # like the lock, it is the deploy's own bookkeeping
        report["vlan_ledger"] = orders.vlan_ledger
    if orders.acting:
        report.update(_DEPLOY_STEPS[step](orders))
    return {**report, "changed": bool(changes)}


def _tear_down(dry: bool) -> dict[str, Any]:
    holdings = teardown.read_holdings()
    removed = teardown.things_to_remove(holdings)
    if not dry:
        teardown.tear_down(holdings)
    stays = holdings.bridge.is_ours and teardown.is_shared(holdings)
    notes = [f"{BRIDGE} stays, as it holds flows, meters or ports that deploy did not make"] if stays else []
    return {"changed": bool(removed), "removed": removed, "notes": notes}
