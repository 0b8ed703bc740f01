"""A dated sale starts and ends with no new import, and shoppers see nothing of it beforehand."""

from datetime import UTC, datetime, timedelta

import pytest

from shopseek import Product, Settings, Shopseek
from tests.support.shops import ADMIN, Api, ids, open_shop

START, END = datetime(2091, 3, 1, tzinfo=UTC), datetime(2091, 3, 8, tzinfo=UTC)
LATER = {"price": 10, "starts_at": START.isoformat(), "ends_at": END.isoformat()}
ON = {"price": 10, "ends_at": END.isoformat()}
MUG = {"id": "mug", "name": "Mug", "price": 50}
CATALOG = [
    MUG | {"sale": LATER},
    {"id": "jug", "name": "Jug", "price": 20},
    {"id": "cup", "name": "Cup", "price": 30, "variants": [{"id": "s"}, {"price": 40, "sale": LATER | {"price": 5}}]},
]


class AtTheEnd(datetime):
    @classmethod
    def now(cls, zone=None):
        return END


def test_prices_filters_and_sorting_follow_the_dates(tmp_path, backends, monkeypatch):
    api = Api(open_shop(tmp_path, CATALOG, **backends))
    monkeypatch.setattr(type(api.shop.store.table("catalog")), "scan", None)

    def listed():
        return [(r["product"]["id"], r["product"]["price"]) for r in api.search(sort="price_asc")["results"]]

    assert listed() == (usual := [("jug", 20), ("cup", 30), ("mug", 50)])
    assert "2091" not in str(api.search()) + api.get("/trending").text
    assert api.shop.catalog.apply_sales(START - timedelta(seconds=1)) == 0
    assert [api.shop.catalog.apply_sales(START) for _ in range(2)] == [2, 0]
    assert listed() == [("cup", 5), ("mug", 10), ("jug", 20)]
    assert set(ids(api.search(filters={"price": {"max": 15}}))) == {"cup", "mug"}
    assert api.shop.catalog.apply_sales(END) == 2
    assert listed() == usual
    assert api.shop.catalog.get("mug") == Product(**MUG)


def test_a_program_sees_the_end_and_the_same_products_then_change_nothing(tmp_path, monkeypatch):
    shop = open_shop(tmp_path, [MUG])
    products = [Product(**MUG, sale=ON)]
    shop.catalog.put(products)
    assert (shop.catalog.get("mug").price, shop.catalog.load(products).unchanged) == (10, 1)
    for module in ("catalog", "writer", "sale.clock", "sale.sales"):
        monkeypatch.setattr(f"shopseek.catalog.{module}.datetime", AtTheEnd)
    assert Shopseek(Settings(data=tmp_path)).search("mug").results[0].product.price == 50
    assert shop.catalog.load(products).unchanged == 1


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    return Api(open_shop(tmp_path_factory.mktemp("shop"), [MUG]))


@pytest.mark.parametrize(
    ("sale", "patch", "expected"),
    [
        (ON, {"brand": "Orlo"}, (10, 50, 50)),
        (ON, {"price": 45}, (45, None, None)),
        (ON, {"original_price": 70}, (10, 70, 50)),
        (ON, {"sale": None}, (50, None, None)),
        (ON, {"sale": ON | {"price": 8}}, (8, 50, 50)),
        (ON, {"sale": LATER}, (50, None, 50)),
        (LATER, {"price": 60}, (60, None, 60)),
        (None, {"sale": ON}, (10, 50, 50)),
    ],
)
def test_a_patch(api, sale, patch, expected):
    api.admin("PUT", "/products/mug", MUG | {"sale": sale})
    mug = api.admin("PATCH", "/products/mug", patch)
    assert (mug["price"], mug.get("original_price"), mug.get("sale", {}).get("regular_price")) == expected


def test_a_sale_that_cannot_work_is_refused(api):
    for fields, cause in [
        ({"price": None, "sale": ON}, "needs a"),
        ({"sale": ON | {"starts_at": "2099-01-01"}}, "ends"),
    ]:
        assert cause in api.put("/products/mug", json=MUG | fields, headers=ADMIN).json()["error"]["message"]
