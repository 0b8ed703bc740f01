"""Totals, pages, sorts and facet counts describe one set of products, on both indexes, however deep the page."""

import random
import shutil

import pytest

from tests.support.shops import Api, ids, open_shop


def shirts():
    draw = random.Random(7)
    for number in range(260):
        variants = [
            {
                "in_stock": draw.random() < 0.7,
                "attributes": {"Color": draw.choice(["Blue", "blue", "Red"]), "size": size},
            }
            for size in draw.sample(["S", "M", "L"], 2)
        ]
        yield {
            "id": f"s{number}",
            "name": f"{draw.choice(['Linen', 'Oxford', 'Flannel'])} {draw.choice(['Shirt', 'Shirt', 'Shirt Hanger'])}",
            "brand": draw.choice(["Tailo", "TAILO", "Norda", "Wefta"]),
            "category": draw.choice(["Clothing > Shirts > Formal", "Clothing > Shirts", "Home > Storage"]),
            "price": draw.choice([None, 9.99, 10, 25, 49.99, 50, 120]),
            "rating": draw.choice([None, 3.0, 3.9, 4.0, 5.0]),
            "created_at": f"2024-01-{draw.randint(1, 28):02}",
            "variants": variants,
        }


def test_one_match_set(tmp_path, backends):
    api = Api(open_shop(tmp_path, list(shirts()), **backends))
    for query in ("shirt", "", "linen purple shirt"):
        pages_agree(api, query)
        facets_agree(api, query)


def pages_agree(api, query):
    sets = []
    for sort in ("relevance", "price_asc", "price_desc", "rating", "newest", "popularity"):
        asked = {"sort": sort, "limit": 70, "ignore": ["kind"], "track": False}
        pages = [api.search(query, page=page, **asked) for page in (1, 2, 3, 4)]
        seen = [id for page in pages for id in ids(page)]
        assert {page["total"] for page in pages} == {len(seen)} == {len(set(seen))}, (query, sort)
        sets.append(set(seen))
        if sort.startswith("price"):
            sign, shown = -1 if sort == "price_desc" else 1, [r["product"] for page in pages for r in page["results"]]
            keys = [(p["in_stock"] is False, p["price"] is None, sign * (p["price"] or 0)) for p in shown]
            assert keys == sorted(keys)
    assert len(sets[0]) > 100
    assert all(found == sets[0] for found in sets)


def facets_agree(api, query):
    selected = {"attributes": {"size": ["m"]}, "in_stock": True}
    asked = ["brand", "category", "color", "price", "rating"]
    facets = api.search(query, filters=selected, facets=asked, track=False)["facets"]
    assert [len(facets[name]) for name in asked] == [3, 5, 2, 5, 5]
    filters_for = {
        "brand": lambda value: {"brand": [value["value"]]},
        "category": lambda value: {"category": [value["value"]]},
        "color": lambda value: {"attributes": {"size": ["m"], "COLOR": [value["value"].upper()]}},
        "price": lambda value: {"price": value["range"]},
        "rating": lambda value: {"min_rating": value["value"]},
    }
    for name, filters in filters_for.items():
        for value in facets[name]:
            reply = api.search(query, filters=selected | filters(value), facets=[name], limit=0, track=False)
            assert reply["total"] == value["count"], (query, name, value)
            assert [v["count"] for v in reply["facets"][name]] == [v["count"] for v in facets[name]]


@pytest.mark.parametrize("category", ["Computers", "computers>laptops", "Laptops"])
def test_a_category_is_a_path_or_a_level_and_includes_its_children(api, category):
    found = {r["product"]["category"] for r in api.search(filters={"category": [category]})["results"]}
    assert found == {"Computers > Laptops"} | ({"Computers > Laptop Accessories"} if category == "Computers" else set())


def test_a_facet_that_nothing_has_is_an_empty_list(api):
    assert api.search("laptop", facets=["flavour", "cost"])["facets"] == {"flavour": [], "cost": []}


def test_modes(api):
    assert api.search("footwear for trekking mountains", mode="vector")["results"][0]["product"]["brand"] == "Trailo"
    assert api.search("espresso", mode="keyword")["total"] == 0
    assert ids(api.search("laptop", mode="vector", filters={"brand": ["Kestra"]})) == ["p585"]


def test_an_empty_shop_answers_with_nothing(tmp_path, backends):
    api = Api(open_shop(tmp_path, **backends))
    assert api.search("laptop", facets=["brand"])["total"] == 0
    assert api.get("/health").status_code == 200


def test_a_lost_index_is_not_an_empty_shop(api, tmp_path):
    shutil.rmtree(tmp_path / "index")
    replies = [api.get(path) for path in ("/search?q=laptop", "/health", "/recommendations")]
    assert [(reply.status_code, "reindex" in reply.text) for reply in replies] == [(503, True)] * 3
