"""What pages need from the API: previews of suggested products, and products that really were bought together."""

from tests.support.shops import Api, ids, open_shop

SCARF = {"id": "scarf", "name": "Wool Scarf", "url": "/scarf", "cost": 3, "category": "Wool > Scarves"} | {
    "variants": [{"id": "a", "price": 25}, {"id": "b", "price": 20, "original_price": 30, "image": "/b.png"}]
}
OTHERS = [{"id": name, "name": f"Wool {name}", "category": f"Wool > {name}s"} for name in ("Hat", "Sock")]


def test_a_suggested_product_has_a_preview_on_request(tmp_path, backends):
    api = Api(open_shop(tmp_path, [SCARF], **backends))
    api.admin("PATCH", "/settings", {"shop": {"url": "https://shop.example", "currency": "EUR"}})

    def previews(query):
        return [one["preview"] for one in api.get(f"/autocomplete?{query}").json()["suggestions"] if one["product_id"]]

    assert previews("q=woo") == [None]
    link = {"image": "https://shop.example/b.png", "url": "https://shop.example/scarf"}
    prices = {"price": 20, "original_price": 30, "price_varies": True, "currency": "EUR"}
    assert previews("q=woo&previews=true") == [link | prices]


def test_bought_together_can_be_limited_to_orders(tmp_path):
    api = Api(open_shop(tmp_path, [SCARF, *OTHERS]))
    path = "/products/scarf/bought-together"
    assert ids(api.get(f"{path}?top_up=false").json()) == []
    lines = [{"user_id": f"u{n}", "order_id": f"o{n}", "product_id": id} for n in range(6) for id in ("scarf", "Hat")]
    api.admin("POST", "/events", {"events": [{"type": "purchase", **line} for line in lines]})
    api.shop.rebuild.run()
    assert ids(api.get(f"{path}?top_up=false").json()) == ["Hat"]
    assert ids(api.get(path).json()) == ["Hat", "Sock"]
