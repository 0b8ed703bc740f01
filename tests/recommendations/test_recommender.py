"""Recommendations.

- The feed follows like-minded shoppers, works from one visit, and falls back on what is popular.
- It leaves out what was bought, excluded, filtered out or sold out.
- Similar products need no history. Bought together comes from orders, and says so only then.
- Products beyond the exact model's reach are still linked.
"""

import pytest

from shopseek.personalisation import training
from tests.support.shops import ids
from tests.support.visits import crowd, send


def orders(api, *products, called="buyer"):
    send(api, *(e for id in products for e in crowd(6, "purchase", called=called, product_id=id, order_id="1")))


def test_the_feed_follows_like_minded_shoppers(either_api):
    api = either_api
    orders(api, "h1", "k3", "h4")
    orders(api, "s1", "k1", called="other")
    send(api, {"type": "purchase", "user_id": "ada", "product_id": "h1"})
    api.shop.rebuild.run()
    feed = api.admin("GET", "/recommendations?user_id=ada")
    assert (ids(feed)[0], feed["personalized"]) == ("k3", True)
    assert "history like yours" in feed["results"][0]["reason"]
    assert len(ids(feed)) == 8 and not {"h1", "h4"} & set(ids(feed))
    assert ids(api.admin("GET", "/recommendations?user_id=ada&category=Kitchen&exclude=k3&max_price=45")) == ["k1"]

    together = api.get("/products/h1/bought-together").json()["results"]
    assert [r["product"]["id"] for r in together if r["reason"] == "Often bought together."] == ["k3"]
    assert not [result for result in together if "Headphones" in result["product"]["name"]]


def test_with_no_model_content_and_popularity_serve(api):
    cold = api.get("/recommendations?session_id=s").json()
    assert (ids(cold)[0], cold["personalized"]) == ("k2", False)
    send(api, {"type": "view", "session_id": "s", "product_id": "s1"})
    assert {"s2", "s3"} <= set(ids(api.get("/recommendations?session_id=s&limit=4").json()))
    assert sorted(ids(api.get("/products/h1/similar?limit=2").json())) == ["h2", "h3"]
    assert ids(api.get("/products/h1/similar?brand=tembra").json())[0] == "h2"
    assert api.get("/products/nothing/similar").status_code == 404


@pytest.mark.parametrize("block_cells", [1, 10**6])
def test_the_long_tail_is_linked_too(api, monkeypatch, block_cells):
    monkeypatch.setattr(training, "_EASE_PRODUCTS", 2)
    monkeypatch.setattr(training, "_BLOCK_CELLS", block_cells)
    orders(api, "h1", "h2")
    orders(api, "s3", "k3", called="other")
    send(api, {"type": "purchase", "session_id": "s", "product_id": "s3"})
    orders(api, "h1", "h2", called="more")
    api.shop.rebuild.run()
    assert ids(api.get("/recommendations?session_id=s").json())[0] == "k3"
