"""Simulated: does training on clicks alone improve NDCG on queries that nobody searched for?

Shoppers search the training queries through the real pipeline and their clicks go through the real event log. The
rebuild is not run, so no query's own clicks reach the ranking: any gain is the model's.
"""

import random
from collections.abc import Iterator

from shopseek.learning.evaluation import Metrics, compare, evaluate
from shopseek.search.readers import Variant
from shopseek.search.request import SearchRequest
from shopseek.search.tuning import Tuning
from shopseek.shop import Shop

from . import shoppers
from .dataset import Dataset, print_table

_SEARCHES = 24_000
_STARTS = {
    "the default weights": Tuning(),
    "badly tuned weights (relevance 0.1)": Tuning.model_validate({"weights": {"relevance": 0.1}}),
}


def run(data: Dataset) -> None:
    header = ["starting from", "NDCG@10", "gain, clicks as they are", "gain, corrected for position"]
    print_table(header, ([name, *_gains(data, tuning)] for name, tuning in _STARTS.items()))


def _gains(data: Dataset, tuning: Tuning) -> Iterator[str]:
    with data.shop() as shop:
        shop.tunings.save(tuning)
        _shop_around(shop, data)
        before = evaluate(shop.pipeline, data.test, Variant())
        yield f"{Metrics.mean(before.values()).ndcg:.4f}"
        for correct_bias in (False, True):
            card = shop.trainer.from_searches(go_live=False, correct_bias=correct_bias)
            gain = compare(before, evaluate(shop.pipeline, data.test, Variant(model=card.version))).ndcg
            yield f"{gain.value:+.4f} ({gain.low:+.4f} to {gain.high:+.4f})"


def _shop_around(shop: Shop, data: Dataset) -> None:
    draw, queries, top = random.Random(0), list(data.train), shoppers.top_grade(data.train)
    events = []
    for number in range(_SEARCHES):
        query, visitor = draw.choice(queries), f"visitor-{number}"
        reply = shop.pipeline.search(SearchRequest(query=query, limit=shoppers.PAGE, session_id=visitor))
        clicked = shoppers.clicks([result.product.id for result in reply.results], data.train[query], top, draw)
        events += [
            {"type": "click", "session_id": visitor, "product_id": id, "query_id": reply.query_id} for id in clicked
        ]
        if len(events) > 500 or number == _SEARCHES - 1:
            shop.events.record(events)
            events = []
