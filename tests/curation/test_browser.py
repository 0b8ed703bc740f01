"""The catalog browser lists every product once, and a correction changes search at once and outlives imports."""

import pytest

from shopseek.curation import browser
from shopseek.model.product import Product
from tests.support.shops import ADMIN, ids
from tests.support.wardrobe import PRODUCTS


def listed(api, **parameters):
    found = []
    while True:
        page = api.get("/catalog/products", params={"limit": 2, **parameters}, headers=ADMIN).json()
        found += [card["id"] for card in page["products"]]
        if not page["next"]:
            return sorted(found)
        parameters["after"] = page["next"]


def traits(api, id):
    return api.get("/catalog/traits", params={"id": id}, headers=ADMIN).json()["traits"]


def correct(api, id, **corrections):
    api.admin("PATCH", f"/products/{id}", {"corrections": corrections or None})


def test_lists_are_complete_however_little_one_call_scans(either_api, monkeypatch):
    api = either_api
    monkeypatch.setattr(browser, "_SCAN_PRODUCTS", 3)
    api.admin("PATCH", "/settings", {"rules": [{"hide": ["j1", "gone", "h1", "j3"]}]})
    assert listed(api) == sorted(product["id"] for product in PRODUCTS)
    assert listed(api, q="JACK", show="inactive") == ["j5"]
    assert listed(api, q="al-1") == ["j1"]
    assert listed(api, q="jakcet", show="active") == ["j1", "j2", "j3", "j4", "shell"]
    assert listed(api, q="jacket", show="hidden") == ["j1", "j3"]
    assert (listed(api, show="no_price"), listed(api, show="no_picture")) == (["bag/1"], ["j2"])
    cards = api.admin("POST", "/catalog/lookup", {"ids": ["j5", "gone", "j1"]})["products"]
    assert [(card["active"], card["hidden"]) for card in cards] == [(False, None), (True, "everywhere")]
    assert api.get("/catalog/products?show=active&after=j1", headers=ADMIN).json()["error"]["field"] == "after"


def test_traits_are_in_the_products_own_words(api):
    sleeve, jacket = traits(api, "bag/1"), traits(api, "j4")
    assert [sleeve[name] for name in ("kind", "accessory", "fits", "measures")] == [
        "sleeve",
        True,
        ["laptops"],
        ["15 inch"],
    ]
    assert (sorted(jacket["colors"]), jacket["per_variant"]) == (["blue", "red"], ["colors", "sizes"])
    assert (traits(api, "j3")["audience"], traits(api, "j5")["kind"]) == (["women"], "jacket")


def test_a_corrected_kind_outlives_an_import_and_stays_private(api):
    assert "shell" not in ids(api.search("jacket", sort="price_desc"))
    correct(api, "shell", kind="rain jacket")
    api.shop.catalog.load([Product(**fields) for fields in PRODUCTS], replace=True)
    reply = api.search("jacket", sort="price_desc")
    assert ids(reply)[0] == "shell" and "corrections" not in str(reply)
    assert (traits(api, "shell")["kind"], traits(api, "shell")["accessory"]) == ("rain jacket", False)
    correct(api, "shell")
    assert (traits(api, "shell")["kind"], api.admin("GET", "/products/shell/edits")) == ("cover", {})


def test_each_correction_changes_what_finds_the_product(api):
    def finds(query, id):
        return any(r["product"]["id"] == id and not r["relaxed"] for r in api.search(query, mode="keyword")["results"])

    for id, corrections, query in [
        ("j3", {"audience": ["unisex"]}, "mens jacket"),
        ("shell", {"colors": ["Navy"]}, "blue cover"),
        ("h1", {"sizes": ["XL"]}, "helmet size xl"),
        ("bag/1", {"measures": ["17 inch"]}, "sleeve at least 16 inch"),
        ("bag/1", {"fits": ["Chromebook"]}, "chromebook sleeve"),
        ("h1", {"kind": "hardhat"}, "hardhats"),
        ("h2", {"keywords": ["skid lid"]}, "skid lid"),
    ]:
        assert not finds(query, id), query
        correct(api, id, **corrections)
        assert finds(query, id), query


@pytest.mark.parametrize("corrections", [{"kind": " - "}, {"audience": ["dogs"]}, {"knid": "hat"}])
def test_a_bad_correction_is_refused(api, corrections):
    reply = api.patch("/products/h1", json={"corrections": corrections}, headers=ADMIN)
    assert (reply.status_code, reply.json()["error"]["field"].split(".")[:2]) == (422, ["corrections", *corrections])


def test_a_supplied_price_stands_in_until_the_platform_has_one(api):
    def imported(**fields):
        api.shop.catalog.load([Product(id="bag/1", name="Sleeve", **fields)])
        return api.shop.catalog.get("bag/1").price

    for price in 250, 25:
        api.admin("PATCH", "/products/bag/1?keep=true", {"price": price})
    assert (imported(), imported(price=30)) == (25, 30)
    assert api.patch("/products/bag/1?keep=true", json={"price": 5}, headers=ADMIN).status_code == 422
