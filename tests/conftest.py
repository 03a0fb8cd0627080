import os
import signal

import pytest

from tests.support import link_collection


@pytest.fixture(scope="session", autouse=True)
def _ansible_finds_the_checkout(tmp_path_factory):
    root = tmp_path_factory.mktemp("ansible")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in link_collection(root).items():
            patch.setenv(name, value)
        yield


def pytest_configure():
    # A run in the background starts with Ctrl-C ignored, and the commands that tests interrupt would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    if os.geteuid() != 0 and not os.environ.get("CI"):
        for item in items:
            if item.get_closest_marker("lab"):
                item.add_marker(pytest.mark.skip(reason="the lab needs root"))
