"""Every format's sale dates are kept, and an update changes only the part of a sale that it states."""

import pytest

SALE = {"price": 40, "starts_at": "2091-03-01T00:00:00Z", "ends_at": "2091-03-08T00:00:00Z", "regular_price": 50}
ON = SALE | {"starts_at": "2001-03-01T00:00:00Z"}
REST = {"id": 1, "name": "Mug", "price": "50", "regular_price": "50", "sale_price": "40", "on_sale": False}
REST |= {"stock_status": "instock", "attributes": [], "date_on_sale_from": "2091-03-01T01:00:00"}
REST |= {"date_on_sale_from_gmt": "2091-03-01T00:00:00", "date_on_sale_to_gmt": "2091-03-08T00:00:00"}
WOO = "ID,Type,Name,Parent,Regular price,Sale price,Date sale price starts,Date sale price ends"
FILES = {
    "table": "id,name,price,sale_price,sale_from,sale_until\n1,Mug,50,40,2091-03-01,2091-03-07",
    "WooCommerce": f"{WOO}\n1,simple,Mug,,50,40,2091-03-01 0:00:00,2091-03-07",
    "WooCommerce REST": [REST],
    "Google": "id,title,price,sale_price,sale_price_effective_date\n"
    "1,Mug,50 EUR,40 EUR,2091-03-01T01:00+0100/2091-03-08T00:00Z",
    "Magento": "sku,name,product_online,price,special_price,special_price_from_date,special_price_to_date\n"
    "1,Mug,1,50,40,3/1/2091,3/7/2091",
    "PrestaShop": "Product ID;Active (0/1);Name *;Price tax included;Discount percent;Discount from (yyyy-mm-dd);"
    "Discount to (yyyy-mm-dd)\n1;1;Mug;50;20;2091-03-01;2091-03-07",
    "own": [{"id": "1", "name": "Mug", "price": 50, "sale": SALE | {"regular_price": None}}],
    "own, among other columns": [{"id": "1", "title": "Mug", "price": 40, "sale": SALE}],
}


def prices(offer):
    return offer.get("price"), offer.get("original_price"), offer.get("sale")


@pytest.mark.parametrize("layout", FILES)
def test_a_later_sale_is_kept(read, layout):
    products, bad = read(FILES[layout])
    assert (prices(products["1"]), products["1"].get("attributes"), bad) == ((50, None, SALE), None, {})


def test_a_variants_sale_sets_its_products_price(read):
    rows = "1,variable,Mug,,,,,\n2,variation,S,id:1,45,,,\n3,variation,L,id:1,50,40,2001-03-01,2091-03-07"
    mug = read(f"{WOO}\n{rows}\n4,variation,XL,id:1,60,9,,2002-01-01")[0]["1"]
    assert [*map(prices, (mug, *mug["variants"]))] == [(40, 50, None), (45, None, None), (40, 50, ON), (60, None, None)]
    updated = read("id,sale price\n3,", stored=[mug])[0]["1"]
    assert [*map(prices, (updated, updated["variants"][1]))] == [(45, None, None), (50, None, None)]
    assert read(f"{WOO}\n{rows}", stored=[mug], update=True)[0]["1"]["variants"] == mug["variants"]
    again = read("id,sale price,sale until\n2,30,2091-03-07", stored=[mug])[0]["1"]
    assert (prices(again), again["variants"][1]["sale"]) == ((30, 45, None), ON)


def test_dates_in_the_wrong_order_cost_only_the_sale(run_import):
    products, report = run_import("id,name,price,sale_price,sale_from,sale_until\n1,Mug,50,40,2091-03-01,2090-03-07")
    assert (prices(products["1"]), "ends before" in report.problems[0].cause) == ((50, None, None), True)


BEFORE = {
    "plain": {"price": 50},
    "reduced": {"price": 40, "original_price": 50},
    "later": {"price": 50, "sale": SALE},
    "on": {"price": 40, "original_price": 50, "sale": ON},
}


@pytest.mark.parametrize(
    ("before", "columns", "row", "expected"),
    [
        ("plain", "sale price,sale from,sale until", "40,2091-03-01,2091-03-07", (50, None, SALE)),
        ("plain", "sale until", "2091-03-07", (50, None, None)),
        ("reduced", "sale from,sale until", "2001-03-01,2091-03-07", (40, 50, ON)),
        ("later", "price", "60", (60, None, SALE | {"regular_price": 60})),
        ("later", "sale price", "", (50, None, None)),
        ("on", "stock", "3", (40, 50, ON)),
        ("on", "price", "40", (40, 50, ON)),
        ("on", "price", "45", (45, None, None)),
        ("on", "regular price", "60", (40, 60, ON | {"regular_price": 60})),
        ("on", "sale price", "30", (30, 50, ON | {"price": 30})),
        ("on", "sale price,sale from,sale until", "30,,", (30, 50, None)),
        ("on", "sale until", "2002-01-01", (50, None, None)),
    ],
)
def test_an_update(read, before, columns, row, expected):
    products, _ = read(f"id,{columns}\n1,{row}", stored=[{"id": "1", "name": "Mug", **BEFORE[before]}])
    assert prices(products["1"]) == expected
