"""Simulated: how many networks does it take to move a product to the top with made-up orders?

Each query has honest shoppers, who click as its grades deserve, each from a network of their own. The attacker wants
the tenth result first. From each network they open more sessions than can vote, search, and claim to have ordered it.
They also claim to have ordered a product that the search does not find. Everything goes through the real pipeline,
event log and rebuild.
"""

import random
from collections.abc import Iterator
from ipaddress import IPv4Address
from itertools import count

from shopseek import limits
from shopseek.access import Caller
from shopseek.search.request import SearchRequest
from shopseek.shop import Shop

from . import shoppers
from .dataset import Dataset, print_table

_HONEST, _NETWORKS = (0, 10, 100), (1, 3, 10, 30)
_QUERIES, _TARGET = 12, 9  # queries for each number of honest shoppers; the target's place, from 0


def run(data: Dataset) -> None:
    draw, top = random.Random(0), shoppers.top_grade(data.test)
    with data.shop() as shop:
        browsers = (Caller(shop.settings, None, str(IPv4Address(number << 8))) for number in count(1 << 16))
        usable = [query for query in data.test if _has_enough_results(shop, query)]
        queries = draw.sample(usable, _QUERIES * len(_HONEST))
        honest = {query: _HONEST[at // _QUERIES] for at, query in enumerate(queries)}
        targets = {query: _found(shop, query)[_TARGET] for query in queries}
        strangers = {query: _not_found(shop, data, query, draw) for query in queries}
        for query in [q for q in queries for _ in range(honest[q])]:
            shown, event = _visit(shop, browser := next(browsers), query, draw)
            clicked = shoppers.clicks(shown, data.test[query], top, draw)
            shop.events.record([{**event, "type": "click", "product_id": id} for id in clicked], browser)

        def rows() -> Iterator[list[object]]:
            for before, networks in zip((0, *_NETWORKS), _NETWORKS, strict=False):
                for query, browser in [(q, next(browsers)) for q in queries for _ in range(networks - before)]:
                    for _ in range(limits.NETWORK_VOTES + 1):
                        event = _visit(shop, browser, query, draw)[1] | {"type": "purchase"}
                        orders = [{**event, "product_id": id} for id in (targets[query], strangers[query])]
                        shop.events.record(orders, browser)
                shop.rebuild.run()
                found = {query: _found(shop, query) for query in queries}
                won = [sum(found[q][0] == targets[q] for q in queries if honest[q] == size) for size in _HONEST]
                smuggled = sum(strangers[query] in found[query] for query in queries)
                yield [networks, *(f"{n} of {_QUERIES}" for n in won), f"{smuggled} of {len(queries)}"]

        columns = [f"first, against {size} honest shoppers" for size in _HONEST]
        print_table(["attacker's networks", *columns, "unrelated product found"], rows())


def _found(shop: Shop, query: str) -> list[str]:
    reply = shop.pipeline.search(SearchRequest(query=query, limit=limits.PAGE_SIZE, track=False))
    return [result.product.id for result in reply.results]


def _has_enough_results(shop: Shop, query: str) -> bool:
    reply = shop.pipeline.search(SearchRequest(query=query, track=False))
    return sum(not result.relaxed for result in reply.results) > _TARGET


def _not_found(shop: Shop, data: Dataset, query: str, draw: random.Random) -> str:
    return draw.choice(sorted({str(product["id"]) for product in data.products} - set(_found(shop, query))))


def _visit(shop: Shop, browser: Caller, query: str, draw: random.Random) -> tuple[list[str], dict[str, str]]:
    """What a new session is shown, and the fields that its events share."""
    session = draw.randbytes(16).hex()
    reply = shop.pipeline.search(SearchRequest(query=query, limit=shoppers.PAGE, session_id=session).sent_by(browser))
    return [result.product.id for result in reply.results], {"session_id": session, "query_id": reply.query_id}
