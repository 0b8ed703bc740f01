import pytest

from shopseek.jobs import jobs, reindexing, uploads
from tests.support.shops import sample_products


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    """So that the sample products take several batches, and nothing waits long to try again."""
    monkeypatch.setattr(reindexing, "BATCH", 16)
    monkeypatch.setattr(uploads, "PROGRESS_EVERY", 4)
    monkeypatch.setattr(jobs, "PAUSE_SECONDS", 0.01)


@pytest.fixture
def shop(tmp_path, stocked_shop):
    return stocked_shop(tmp_path, sample_products())


@pytest.fixture
def either_shop(tmp_path, stocked_shop, backends):
    return stocked_shop(tmp_path, sample_products(), **backends)
