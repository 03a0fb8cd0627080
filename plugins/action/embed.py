from __future__ import annotations

from . import plan


class ActionModule(plan.ActionModule):
    renders = False
