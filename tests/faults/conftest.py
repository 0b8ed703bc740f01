import shutil
import sqlite3
from contextlib import closing

import pytest

from shopseek.backends import artifacts
from tests.faults.lived_in import live_in


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """The data folder of a lived-in shop, as it is after a clean stop. Change only copies of it."""
    live_in(folder := tmp_path_factory.mktemp("running"))
    for path in folder.rglob("*.sqlite"):
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return shutil.copytree(folder, folder.with_name("stopped"), ignore=shutil.ignore_patterns("*-wal", "*-shm"))


@pytest.fixture
def data(original, tmp_path):
    return shutil.copytree(original, tmp_path / "data")


@pytest.fixture
def no_pause_before_retry(monkeypatch):
    monkeypatch.setattr(artifacts, "_RETRY_SECONDS", 0)
