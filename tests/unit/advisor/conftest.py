import pytest

from tests.unit.advisor.support import plan_diamond, served


@pytest.fixture
def site(tmp_path):
    return plan_diamond(tmp_path / "site")


@pytest.fixture
def client(site):
    with served(site) as client:
        yield client
