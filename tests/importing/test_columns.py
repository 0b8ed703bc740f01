"""Common columns map by themselves, the rest become attributes, and what the shop pays or holds is never public.

Bad rows are named by line and cause, no record is lost for want of an id, and an export reads back exactly.
"""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopseek.errors import InvalidInput
from shopseek.files import ReadOptions
from shopseek.model.product import PRIVATE_FIELDS, Product


def test_a_spreadsheet_as_a_shop_keeps_it(read):
    products, bad = read("""
        Price list, spring
        Item No;PRODUCT NAME;Manufacturer;Category;Sub-category;Price (EUR);Sale price;Stock;EAN;Fabric;Description
        007;Scarf;Loom;Clothes;Winter;1.065,00;55,50;0;0012345678905;Wool;"<p>Warm &amp; dry</p><style>p{}</style>"
    """)
    assert not bad
    assert products["007"] == {
        "id": "007",
        "name": "Scarf",
        "description": "Warm & dry",
        "brand": "Loom",
        "category": "Clothes > Winter",
        "attributes": {"fabric": "Wool"},
        "price": 55.5,
        "original_price": 1065,
        "currency": "EUR",
        "in_stock": False,
        "sku": "007",
        "gtin": "0012345678905",
        "stock_quantity": 0,
    }


@pytest.mark.parametrize(
    "column",
    [
        *("Cost per item", "wholesale price", "cost_of_goods_sold", "COGS", "LandedCost2023", "Price (wholesale)"),
        *("Margin %", "Markup", "Gross profit", "Supplier", "supplier_sku", "Vendor", "Einkaufspreis", "Trade price"),
        *("Qty on hand", "Warehouse stock", "units_sold_30d", "Sales rank", "Revenue", "Internal notes", "updated_at"),
    ],
)
def test_private_columns_are_never_public(read, column):
    row = {"id": "1", "name": "Mug", "brand": "Kiln"}
    table = f"id,name,brand,{column}\n1,Mug,Kiln,7731\n"
    nested = [] if column == "updated_at" else [[row | {"attributes": {column: 7731}}], [row | {"x": {column: 7731}}]]
    for content in (table, [row | {column: 7731}], *nested):
        assert {name: value for name, value in read(content)[0]["1"].items() if name not in PRIVATE_FIELDS} == row


def test_innocent_names_that_look_private_stay(read):
    names = ["costume size", "pack quantity", "metal", "internal storage", "stocking length"]
    products, _ = read([{"id": "1", "name": "x"} | dict.fromkeys(names, "a")])
    assert list(products["1"]["attributes"]) == names


def test_nested_json(read):
    record = {
        "sku": 5,
        "title": "Fan",
        "brand": {"name": "Gust"},
        "categoryPath": [{"id": "c1", "name": "Home"}, {"id": "c2", "name": "Fans"}],
        "regularPrice": 30,
        "salePrice": 25,
        "rating": {"rate": 4.5, "count": 12},
        "images": [{"src": "photos/fan.jpg"}],
        "details": [{"name": "Blades", "value": "5"}],
    }
    fan = read([record])[0]["5"]
    assert (fan["brand"], fan["category"], fan["price"], fan["original_price"]) == ("Gust", "Home > Fans", 25, 30)
    assert (fan["review_count"], fan["images"], fan["attributes"]) == (12, ["photos/fan.jpg"], {"blades": "5"})


def test_a_mapping_covers_the_rest(read):
    table = "Nr,Ware,Cost centre,Colour\n1,Mug,A,Red\n"
    mapping = {"nr": "id", "name": "Ware", "Cost centre": "attributes.centre", "Colour": "ignore"}
    assert read(table, mapping=mapping)[0] == {"1": {"id": "1", "name": "Mug", "attributes": {"centre": "A"}}}
    for wrong, cause in (({}, "--map"), ({"Ware": "nom"}, "'nom' is not"), (mapping | {"Typo": "brand"}, "'typo'")):
        with pytest.raises(InvalidInput, match=cause):
            read(table, mapping=wrong)


def test_bad_rows_are_named_and_good_rows_load(read):
    products, bad = read("""
        id,name,price,rating,in stock
        1,First,5,,
        2,,5,,
        3,Dear,ask us,,
        4,Loved,5,11,
        5,Unsure,5,,maybe
        1,Again,6,,
    """)
    assert [product["name"] for _, product in sorted(products.items())] == ["Again", "Loved", "Unsure"]
    causes = {2: "duplicate id '1': line 7", 3: "no name", 4: "price: 'ask us'"}
    assert list(bad) == list(causes)
    assert all(cause in bad[line] for line, cause in causes.items())


def test_an_ambiguous_value_stops_with_line_value_and_fix(read):
    with pytest.raises(InvalidInput, match=r"line 3: '1\.234' in 'price'.*--decimal"):
        read("id,name,price\n1,a,5\n2,b,1.234\n")
    assert read("id,name,price\n1,a,1.234\n2,b,5.5\n")[0]["1"]["price"] == 1.234


def test_made_up_ids_survive_reordering_and_repricing_and_lose_nothing(read):
    records = [{"name": "Case", "image": "a.jpg"}, {"name": "Case", "image": "b.jpg"}, *[{"name": "Cable"}] * 2]
    before, _ = read([record | {"price": 1} for record in records])
    after, _ = read([record | {"price": 2} for record in reversed(records)])
    assert len(before) == 4
    assert {id_: product | {"price": 2} for id_, product in before.items()} == after


TEXT = st.text(max_size=12) | st.sampled_from(["<b>x</b> &amp;", "1.234", "n/a", "cost", " a ", "\u2028"])
ATTRIBUTES = st.dictionaries(TEXT, TEXT | st.booleans() | st.integers(0, 9) | st.lists(TEXT, max_size=2), max_size=2)
MONEY = st.none() | st.floats(0, 1e6)
OPTIONAL = {
    **dict.fromkeys(("description", "brand", "category", "sku"), TEXT),
    **dict.fromkeys(("price", "original_price", "cost"), MONEY),
    "attributes": ATTRIBUTES,
    "created_at": st.datetimes(),
    "seasonal_boost": st.just({12: 2}),
    "stock_quantity": st.integers(-5, 5),
    "variants": st.lists(st.fixed_dictionaries({"price": MONEY, "attributes": ATTRIBUTES}), max_size=2),
}


@given(st.lists(st.fixed_dictionaries({"name": TEXT.map("x{}".format)}, optional=OPTIONAL), min_size=1, max_size=3))
def test_an_export_reads_back_exactly(read, records):
    lines = [Product(id=str(number), **fields).to_json().decode() for number, fields in enumerate(records)]
    products, bad = read("\n".join(lines))
    assert (list(products.values()), bad) == ([json.loads(line) for line in lines], {})


KEYS = st.sampled_from([*Product.model_fields, "parent", "handle", "sale price", "size", "options", "value", "reviews"])
ANY = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | TEXT,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=5,
)


@given(st.lists(st.dictionaries(KEYS, ANY, max_size=5), max_size=6))
def test_no_record_takes_the_good_ones_down_with_it(read, records):
    records = [{"id": "good", "name": "Good"}, *({"name": "x"} | record for record in records)]
    assert read(records, options=ReadOptions(decimal="point"))[0]["good"]["name"] == "Good"
