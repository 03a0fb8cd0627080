"""The base of every action plugin, and the one file under plugin_utils that imports Ansible."""

from __future__ import annotations

import importlib
import time
from typing import Any

import yaml
from ansible.plugins.action import ActionBase
from ansible.utils.display import Display

from .errors import CloisterError, MistakesFound

_SPEC_KEYS = ("type", "elements", "required", "default", "choices")
_QUIET_SECONDS = 2


def _argument_spec(options: dict[str, Any]) -> dict[str, Any]:
    spec = {name: {key: option[key] for key in _SPEC_KEYS if key in option} for name, option in options.items()}
    for name, option in options.items():
        if "suboptions" in option:
            spec[name]["options"] = _argument_spec(option["suboptions"])
    return spec


def _plain(value: Any) -> Any:
    """Strip Ansible's tagged subclasses, which YAML and JSON writers do not know."""
    if isinstance(value, dict):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, str):
        return value.encode(errors="surrogateescape").decode(errors="surrogateescape")
    return next((kind(value) for kind in (bool, int, float) if isinstance(value, kind)), value)


class ControllerAction(ActionBase):
    """Checks arguments against the documentation of the module of the same name, then calls `perform`."""

    _requires_connection = False
    _supports_check_mode = True
    _last_shown = 0.0

    def perform(self, arguments: dict[str, Any]) -> dict[str, Any]:
        raise NotImplementedError

    @property
    def check_mode(self) -> bool:
        return bool(self._task.check_mode)

    @property
    def diff_mode(self) -> bool:
        return bool(self._task.diff)

    def show(self, text: str) -> None:
        """Print at once, for progress that cannot wait for the task's result."""
        Display().display(text)

    def show_if_slow(self, text: str) -> None:
        """Progress that may be offered as often as it comes: a short run shows none of it."""
        if time.monotonic() - self._last_shown >= _QUIET_SECONDS:
            self._last_shown = time.monotonic()
            self.show(text)

    def warn(self, text: str) -> None:
        Display().warning(text)

    def run(self, tmp: None = None, task_vars: dict[str, Any] | None = None) -> dict[str, Any]:
        result = {"changed": False, **super().run(tmp, task_vars)}
        self.task_vars = task_vars or {}
        self._last_shown = time.monotonic()
        arguments = self.validate_argument_spec(_argument_spec(self._documented_options()))[1]
        try:
            return result | self.perform(_plain(arguments))
        except MistakesFound as error:
            return result | {"failed": True, "msg": f"\n{error}", "mistakes": [str(m) for m in error.mistakes]}
        except (CloisterError, OSError) as error:
            return result | {"failed": True, "msg": str(error)}

    def _documented_options(self) -> dict[str, Any]:
        plugins, _action, name = type(self).__module__.rsplit(".", 2)
        documentation = yaml.safe_load(importlib.import_module(f"{plugins}.modules.{name}").DOCUMENTATION)
        options: dict[str, Any] = {}
        for reference in documentation.get("extends_documentation_fragment", []):
            file, *section = reference.split(".")[2:]
            fragment = importlib.import_module(f"{plugins}.doc_fragments.{file}").ModuleDocFragment
            options |= yaml.safe_load(getattr(fragment, section[0].upper() if section else "DOCUMENTATION"))["options"]
        return options | documentation.get("options", {})
