"""The library keeps the order that docs/architecture.md gives it."""

import ast
import re

import pytest

from tests.support import ROOT

LIBRARY = ROOT / "plugins" / "plugin_utils"
STAGES = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)


def imports_of(stage):
    """The top of each absolute import, and the library's own entry that each relative one reaches."""
    for file in (LIBRARY / stage).rglob("*.py"):
        package = file.relative_to(LIBRARY).parts[:-1]
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level in (0, len(package) + 1):
                yield (node.module or node.names[0].name).split(".")[0]


def test_every_stage_is_documented():
    assert sorted(STAGES) == sorted(folder.parent.name for folder in LIBRARY.glob("*/__init__.py"))


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_imports_neither_ansible_nor_a_later_stage(stage):
    imported = set(imports_of(stage))
    assert stage == "model" or imported & set(STAGES)
    assert not imported & {"ansible", "controller_action", *STAGES[STAGES.index(stage) + 1 :]}


def test_verification_does_not_import_the_renderer():
    assert "dataplane" in imports_of("planning")
    assert "dataplane" not in imports_of("verification")
