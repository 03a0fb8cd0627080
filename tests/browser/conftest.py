import os

import pytest

from tests.browser import chromium
from tests.unit.advisor.support import plan_diamond, served


@pytest.fixture(scope="module")
def browser():
    if not chromium.executable():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("these tests need chromium on PATH")
    with chromium.launched() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """A page at laptop size. An error in one of its scripts fails the test."""
    errors = []
    with browser.new_context(viewport=chromium.LAPTOP) as context:
        page = context.new_page()
        page.set_default_timeout(chromium.PATIENCE_MILLISECONDS)
        page.on("pageerror", lambda error: errors.append(error.stack))
        yield page
    assert errors == []


@pytest.fixture
def site(tmp_path):
    return plan_diamond(tmp_path / "site")


@pytest.fixture
def address(site):
    with served(site) as client:
        yield client.address
