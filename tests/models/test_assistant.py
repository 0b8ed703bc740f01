"""What a language model may do to a search.

- It rewrites only a query that has no full match, and the shopper can refuse the rewrite.
- It reorders and drops the first products; totals, facets and pages still agree, and pins and sorts are left alone.
- It never sees a private field, cannot add a product, and when it fails the usual ranking is served.
"""

import json

import pytest

from shopseek.search.assistant import RERANKED
from tests.support.shops import Api, ids, open_shop, sample_products

LAMPS = [{"id": f"l{n:03}", "name": f"Lamp {n}", "brand": "Glim", "price": 10 + n} for n in range(130)]


@pytest.fixture
def assisted(tmp_path, openai_server):
    def open_api(uses, products, **settings):
        return Api(open_shop(tmp_path, products, **{**openai_server.settings, "chat_uses": uses, **settings}))

    return open_api


def dearest_first_without_odd_prices(asked):
    scores = [
        {"id": p["id"], "score": 0 if p["price"] % 2 else 20 + int(p["price"]) // 2, "reason": f"Costs {p['price']:g}"}
        for p in asked.data["products"]
    ]
    return {"products": [*scores, {"id": 999, "score": 100, "reason": "Never offered"}]}


def test_only_an_unserved_query_is_rewritten(assisted, openai_server):
    openai_server.answer = lambda asked: {"query": "laptop"}
    api = assisted("rewrite", sample_products())
    api.search("laptop")
    api.search("laptop", filters={"brand": ["Nobody"]})
    api.search("")
    assert not openai_server.asked

    reply = api.search("ordenador under $500")
    assert reply["understood"]["rewritten"] == "laptop Under $500"
    assert ids(reply) == ids(api.search("laptop under $500"))
    refused = api.search("ordenador under $500", ignore=[reply["understood"]["chips"][0]["id"]])
    assert (refused["total"], refused["understood"]["rewritten"]) == (0, None)


@pytest.mark.parametrize("offered", [None, "", "zzqqxx", "cheap"])
def test_a_rewrite_that_finds_nothing_is_not_used(assisted, openai_server, offered):
    openai_server.answer = lambda asked: {"query": offered}
    reply = assisted("rewrite", sample_products()).search("qwxzv")
    assert (reply["total"], reply["understood"]["rewritten"], reply["degraded"]) == (0, None, [])


def test_reranked_pages_agree_with_the_total(assisted, openai_server, backends):
    openai_server.answer = dearest_first_without_odd_prices
    api = assisted("rerank", LAMPS, **backends)
    pages = [api.search("lamp", limit=50, page=page, facets=["brand"]) for page in (1, 2, 3)]
    (asked,) = openai_server.asked
    even = sorted((p["price"] for p in asked.data["products"] if p["price"] % 2 == 0), reverse=True)
    found, first = [id for page in pages for id in ids(page)], pages[0]["results"][0]
    assert [result["product"]["price"] for result in pages[0]["results"][: len(even)]] == even
    assert (first["reason"], first["match"]) == (f"Costs {even[0]:g}", 20 + even[0] // 2)
    assert len(found) == len(set(found)) == len(LAMPS) - RERANKED + len(even) < len(LAMPS)
    assert {(page["total"], page["facets"]["brand"][0]["count"]) for page in pages} == {(len(found), len(found))}


def test_pins_and_sorts_are_left_alone(assisted, openai_server):
    openai_server.answer = dearest_first_without_odd_prices
    api = assisted("rerank", LAMPS[:10])
    assert api.search("lamp", sort="price_asc")["total"] == 10
    assert not openai_server.asked
    api.admin("PUT", "/settings", {"rules": [{"query": "lamp", "pin": ["l001"]}]})
    assert ids(api.search("lamp")) == ["l001", "l008", "l006", "l004", "l002", "l000"]


@pytest.mark.parametrize("fault", ["429", "refusal", "not json", "dribble"])
def test_a_fault_gives_the_usual_ranking(assisted, openai_server, tmp_path, fault):
    openai_server.fault = fault
    api = assisted("rewrite,rerank", sample_products(), chat_timeout_ms=300)
    reply = api.search("laptop")
    assert (ids(reply), reply["degraded"]) == (ids(Api(open_shop(tmp_path)).search("laptop")), ["rerank"])
    assert api.search("qwxzv")["degraded"] == ["rewrite"]


def test_the_model_sees_nothing_private(assisted, openai_server):
    openai_server.answer = lambda asked: {"products": []}
    assert assisted("rerank", sample_products()).search("laptop")["total"]
    sent = json.dumps(openai_server.asked[0].data)
    assert "Norvik" in sent
    assert not any(private in sent for private in ("0.3137", "7.7731", "vendor-private"))
