import pytest

from shopseek.jobs import jobs
from shopseek.sync import client, run
from shopseek.sync.readers import shopify_public, woocommerce
from tests.support.shops import open_shop
from tests.sync.syncs import Syncs


@pytest.fixture(autouse=True)
def small_pages(monkeypatch):
    """So that a few products take several pages, and nothing waits long to try again."""
    monkeypatch.setattr(shopify_public, "PAGE_SIZE", 2)
    monkeypatch.setattr(woocommerce, "PAGE_SIZE", 2)
    monkeypatch.setattr(run, "FEED_BATCH", 2)
    monkeypatch.setattr(client, "BACKOFF_SECONDS", 0.001)
    monkeypatch.setattr(jobs, "PAUSE_SECONDS", 0.01)


@pytest.fixture
def serve():
    started = []
    yield lambda kind, *given, **named: started.append(kind(*given, **named)) or started[-1]
    for site in started:
        site.close()


@pytest.fixture
def syncs(tmp_path):
    return Syncs(open_shop(tmp_path / "data", allow_private_sources=True))
