from pathlib import Path

import pytest

from tests.lab.harness import Lab


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.lab)


@pytest.fixture
def lab(tmp_path):
    with Lab(tmp_path / "site") as lab:
        yield lab


@pytest.fixture(scope="module")
def module_lab(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("lab") / "site") as lab:
        yield lab
