import pytest

from tests.unit.planning.ring import Site


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)
