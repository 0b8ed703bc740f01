"""An event may name a product by its id, a variant's id or a SKU, whatever has happened to the catalog."""

import pytest

from shopseek import formats
from shopseek.backends.store import Record
from shopseek.model.product import Product
from tests.events.shop import CATALOG, bought, stored_events
from tests.support.shops import Api, open_shop
from tests.support.visits import send


def product_named(shop, name):
    receipt = shop.events.record(
        [{"type": "view", "session_id": (session := str(len(stored_events(shop)))), "product_id": name}]
    )
    [event] = [event for event in stored_events(shop) if event.session_id == session]
    return None if receipt.unmatched else event.product_id


def test_each_name_leads_to_the_product_as_the_catalog_changes(tmp_path, backends):
    shop = open_shop(tmp_path, CATALOG, **backends)
    assert [product_named(shop, name) for name in ("12", "KT-1", "501", "ZZ")] == ["12", "12", "linen-shirt", None]
    shop.catalog.patch("12", {"sku": "KT-2"})
    assert [product_named(shop, name) for name in ("KT-1", "KT-2")] == [None, "12"]
    shop.catalog.put([Product(id="urn", name="Urn", sku="KT-2")])
    assert product_named(shop, "KT-2") is None
    shop.catalog.patch("12", {"active": False})
    assert product_named(shop, "KT-2") == "urn"
    shop.catalog.delete("urn")
    assert product_named(shop, "KT-2") == "12"
    shop.catalog.load([], replace=True)
    assert not list(shop.store.table("catalog").scan())


def test_two_variants_in_one_order_are_two_lines(tmp_path):
    api = Api(open_shop(tmp_path, CATALOG))
    lines = [
        {"type": "purchase", "user_id": "ada", "order_id": "1", "price": 22, "product_id": name}
        for name in ("QX-NV", "QX-RD", "ZZ")
    ]
    assert send(api, *lines) == {"accepted": 3, "duplicates": 0, "unmatched": 1, "rejected": []}
    assert bought(api.shop) == [("ZZ", None, 22), ("linen-shirt", None, 22), ("linen-shirt", None, 22)]


def test_a_variant_id_that_many_products_share_matches_none(tmp_path):
    shop = open_shop(tmp_path, [{"id": f"p{n}", "name": "Sock", "variants": [{"id": "small"}]} for n in range(20)])
    assert product_named(shop, "small") is None


@pytest.mark.parametrize("scheduled", [False, True], ids=["on first use", "by the schedule"])
def test_a_catalog_stored_without_aliases_gets_them(tmp_path, backends, scheduled):
    shop = open_shop(tmp_path, **backends, jobs_queue_url="http://127.0.0.1/unused" if scheduled else None)
    shop.store.table("catalog").put_many([Record(p["id"], "product", formats.pack(p)) for p in CATALOG])
    if scheduled:
        assert product_named(shop, "QX-NV") is None
        shop.aliases.backfill()
    assert product_named(shop, "QX-NV") == "linen-shirt"
