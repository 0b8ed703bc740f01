import shutil

import pytest

from shopseek.backends import artifacts
from tests.faults.lived_in import live_in
from tests.support.shops import copy_data


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """The data folder of a lived-in shop, as it is after a clean stop. Change only copies of it."""
    running = live_in(tmp_path_factory.mktemp("running"))
    return copy_data(running.shop.settings.data, tmp_path_factory.mktemp("stopped"))


@pytest.fixture
def data(original, tmp_path):
    return shutil.copytree(original, tmp_path / "data")


@pytest.fixture
def no_pause_before_retry(monkeypatch):
    monkeypatch.setattr(artifacts, "_RETRY_SECONDS", 0)
