"""Processes that write to one data folder at once, from its very first write, lose nothing and count nothing twice."""

from tests.faults.children import finish, shopseek, start
from tests.support.shops import Api, open_shop

WRITERS, ROUNDS = 3, 6


def write(data, writer):
    api = Api(open_shop(data))
    for round in range(ROUNDS):
        own = {"id": f"{writer}-{round}", "name": f"Sea Kayak model{writer}x{round}"}
        api.admin("POST", "/products/batch", [own, {"id": "contested", "name": "Paddle", "price": 10 * writer + round}])
        line = {"type": "purchase", "user_id": "ada", "product_id": own["id"], "order_id": own["id"]}
        api.admin("POST", "/events", {"events": [line, {**line, "product_id": "contested", "order_id": "sent by all"}]})
        assert api.search(f"model{writer}x{round}", track=False)["results"][0]["product"]["id"] == own["id"]


def maintain(data, command):
    for _ in range(2):
        result = shopseek(data, command)
        assert result.exit_code == 0, result.output


def test_a_write_outlives_the_index_that_it_began_on(api, tmp_path, monkeypatch):
    embed = api.shop.embedder.embed

    def overtaken(texts):
        monkeypatch.undo()
        maintain(tmp_path, "reindex")
        return embed(texts)

    monkeypatch.setattr(api.shop.embedder, "embed", overtaken)
    api.admin("PUT", "/products/new", {"name": "Sea Kayak"})
    assert api.search("kayak")["total"] == 1


def test_a_search_outlives_the_index_that_it_began_on(api, tmp_path, monkeypatch):
    embed = api.shop.embedder.embed_query

    def overtaken(text):
        monkeypatch.undo()
        maintain(tmp_path, "reindex")
        return embed(text)

    monkeypatch.setattr(api.shop.embedder, "embed_query", overtaken)
    assert api.search("laptop")["total"]


def test_writers_a_reindex_and_a_rebuild(tmp_path):
    children = [start(write, tmp_path, writer) for writer in range(WRITERS)]
    children += [start(maintain, tmp_path, command) for command in ("reindex", "rebuild")]
    assert list(map(finish, children)) == [0] * len(children)
    api = Api(open_shop(tmp_path))
    assert api.search("kayak", track=False)["total"] == WRITERS * ROUNDS
    assert api.get("/products/contested/public").json()["price"] == api.admin("GET", "/products/contested")["price"]
    assert len(list(api.shop.store.table("events").scan())) == WRITERS * ROUNDS + 1
    assert len(api.admin("GET", "/users/ada/profile")["purchases"]) == WRITERS * ROUNDS + 1
