"""Simulated: does training on clicks alone improve NDCG on queries that nobody searched for?

Shoppers search the training queries through the real pipeline and their clicks go through the real event log. The
rebuild is not run, so any gain is the model's. They click only judged products, so the score is among those alone.
"""

import random

from shopseek import limits
from shopseek.batching import batches
from shopseek.learning.evaluation import Metrics, compare, evaluate
from shopseek.search.context import Overrides
from shopseek.search.request import SearchRequest
from shopseek.shop import Shop

from . import shoppers
from .dataset import Dataset, print_table

_ROUNDS, _SHOPPERS_A_ROUND = 2, 8  # for each query


def run(data: Dataset) -> None:
    with data.shop() as shop:
        _shop_around(shop, data)
        versions = [shop.trainer.from_searches(go_live=False, correct_bias=bias).version for bias in (False, True)]
        formula, plain, corrected = (evaluate(shop.pipeline, data.test, Overrides(model=v)) for v in (0, *versions))
    rows = [
        ["the formula", _ndcg(formula), "", ""],
        ["trained on clicks as they are", _ndcg(plain), _gain(formula, plain), ""],
        ["trained with the position correction", _ndcg(corrected), _gain(formula, corrected), _gain(plain, corrected)],
    ]
    print_table(["ranker", "NDCG@10", "gain on the formula (95%)", "gain on uncorrected (95%)"], rows)


def _ndcg(scored: dict[str, Metrics]) -> str:
    return f"{Metrics.mean(scored.values()).ndcg_judged:.4f}"


def _gain(before: dict[str, Metrics], after: dict[str, Metrics]) -> str:
    gain = compare(before, after).ndcg_judged
    return f"{gain.value:+.4f} ({gain.low:+.4f} to {gain.high:+.4f})"


def _shop_around(shop: Shop, data: Dataset) -> None:
    draw, queries, top = random.Random(0), list(data.train), shoppers.top_grade(data.train)
    events = []
    for query in (query for _ in range(_ROUNDS) for query in draw.sample(queries, len(queries))):
        for _ in range(_SHOPPERS_A_ROUND):
            visitor = draw.randbytes(8).hex()
            reply = shop.pipeline.search(SearchRequest(query=query, limit=shoppers.PAGE, session_id=visitor))
            clicked = shoppers.clicks([result.product.id for result in reply.results], data.train[query], top, draw)
            events += [
                {"type": "click", "session_id": visitor, "product_id": id, "query_id": reply.query_id} for id in clicked
            ]
    for batch in batches(events, limits.BATCH_ITEMS):
        shop.events.record(batch)
