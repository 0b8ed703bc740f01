"""A logged search is small, and still has what training needs."""

import random

import numpy as np
import pytest

from shopseek.access import Caller
from shopseek.demo import catalog
from shopseek.learning.snapshots import read_snapshot
from shopseek.ranking.learned import LEARNABLE, feature_table
from shopseek.search.request import SearchRequest
from shopseek.steps import Steps
from tests.support.shops import open_shop

QUERIES = ("usb", "black", "wireless headphones", "gaming laptop")


@pytest.mark.parametrize(("ids", "most_bytes"), [("numbers", 1_500), ("handles", 1_750)])
def test_a_search_is_small_and_keeps_its_features(tmp_path, ids, most_bytes):
    """The ids shown are stored, and the demo's are handles of some 30 characters."""
    products, rng, searches = list(catalog.products()), random.Random(0), 400
    if ids == "numbers":
        products = [one.model_copy(update={"id": str(100_000 + at)}) for at, one in enumerate(products)]
    shop = open_shop(tmp_path, products)
    browser = Caller(shop.settings, None, "198.51.100.7")
    for number in range(searches):
        request = SearchRequest(query=QUERIES[number % 4], limit=24, session_id=rng.randbytes(16).hex())
        shop.pipeline.search(request.sent_by(browser if number else None))

    pages = sum(shop.store.table(name).database.rows("PRAGMA page_count")[0][0] for name in ("events", "counters"))
    assert pages * 4_096 / searches < most_bytes

    first = next(shop.events.searches()).search
    page = shop.pipeline.run(SearchRequest(query=first.query), Steps()).order[:20]
    exact = feature_table(page[0].ranking.candidates, LEARNABLE)[[placed.at for placed in page]]
    error = abs(read_snapshot(first.snapshot).table(LEARNABLE) - exact)
    assert len(first.shown) == 24
    assert (error <= np.ptp(exact, axis=0) / 100 + abs(exact).max(axis=0) / 1_000 + 1e-6).all()
