"""Puts pip into ansible-test's empty environments from Python's own copy, so that only the package index is needed."""

from __future__ import annotations

import subprocess
import sys

subprocess.run([sys.executable, "-m", "ensurepip"], check=True)
pinned = [argument for argument in sys.argv[1:] if "==" in argument]
subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", *pinned], check=True)
# ansible-test asks for an environment without it.
subprocess.run([sys.executable, "-m", "pip", "uninstall", "--quiet", "--yes", "setuptools"], check=True)
