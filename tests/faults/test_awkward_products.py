"""Any product within the size limit is indexed and found on both engines, however it spends its bytes."""

from tests.support.shops import ids

AWKWARD = {
    "one long word": {"name": "Kayak " + "z" * 290_000},
    "many words": {"name": "Kayak " + " ".join(f"w{n}" for n in range(30_000))},
    "long code": {"sku": "7-" * 100_000, "brand": "é" * 40_000},
    "deep category": {"category": ">".join("a" * 70_000)},
    "many tags": {"tags": [f"t{n}" for n in range(20_000)]},
    "many variants": {"variants": [{"attributes": {"a": n}} for n in range(11_000)]},
    "variants that share nothing": {"variants": [{"attributes": {f"a{n}": n}} for n in range(4_000)]},
    "variants that share much": {
        "attributes": {f"a{n}": n for n in range(8_000)},
        "variants": [{"attributes": {"b": n}} for n in range(4_000)],
    },
    "control characters": {"brand": "a\0b", "tags": ["\0"], "attributes": {"\0": "\1", "": "", "a.b": "\uffff"}},
    "extreme numbers": {"price": 5e-324, "cost": 1e12, "margin": -1e308, "attributes": {"a": 10**30, "b": 1e308}},
    "extreme dates": {"created_at": "0001-01-01T00:00:00Z", "conversion_rate": 1e308, "boost": 0},
    "👟" * 256: {},
}


def test_each_is_indexed_and_found(either_api):
    products = [{"id": id, "name": "Kayak", **fields} for id, fields in AWKWARD.items()]
    assert either_api.admin("POST", "/products/batch", products)["rejected"] == []
    assert set(ids(either_api.search("kayak", facets=["brand", "category", "tags", "a"]))) == set(AWKWARD)
    assert either_api.get("/autocomplete?q=kay").json()["suggestions"]
