"""Third-party libraries, imported on first use.

A run pays only for those that it needs, and a missing one gives the command that installs it.
"""

from __future__ import annotations

import importlib
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import CloisterError

COLLECTION_ROOT = Path(__file__).resolve().parents[2]

__all__ = ["ansible_runner", "csgraph", "flask", "highspy", "jsonschema", "np", "nx", "pulp", "sparse"]


class OnFirstUse:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        try:
            module = importlib.import_module(self._module)
        except ImportError as error:
            command = shlex.join([sys.executable, "-m", "pip", "install", "-r", f"{COLLECTION_ROOT}/requirements.txt"])
            raise CloisterError(f"the Python library {self._module} is missing ({error}); run: {command}") from None
        value = getattr(module, attribute)
        setattr(self, attribute, value)  # later look-ups cost no more than a module's
        return value


if TYPE_CHECKING:
    import ansible_runner
    import flask
    import highspy
    import jsonschema
    import networkx as nx
    import numpy as np
    import pulp
    from scipy import sparse
    from scipy.sparse import csgraph
else:
    ansible_runner = OnFirstUse("ansible_runner")
    csgraph = OnFirstUse("scipy.sparse.csgraph")
    flask = OnFirstUse("flask")
    highspy = OnFirstUse("highspy")
    jsonschema = OnFirstUse("jsonschema")
    np = OnFirstUse("numpy")
    nx = OnFirstUse("networkx")
    pulp = OnFirstUse("pulp")
    sparse = OnFirstUse("scipy.sparse")
