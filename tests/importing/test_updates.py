"""An update changes only what its file states, in products that exist, and reports the rows that match none.

A row that names a variant changes that variant, and the product's price and stock follow.
"""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopseek.errors import InvalidInput
from shopseek.importing.products import import_files
from tests.support.shops import open_shop

KETTLE = {"id": "kettle", "name": "Kettle", "description": "Boils.", "brand": "Fernway", "category": "Home > Kitchen"}
KETTLE |= {"tags": ["steel"], "attributes": {"volume": "1 l"}, "price": 39, "original_price": 50, "images": ["k.jpg"]}
KETTLE |= {"sku": "KT-1", "active": False, "boost": 2}
SMALL = {"id": "s", "sku": "SH-S", "price": 20, "in_stock": True, "attributes": {"size": "S"}}
LARGE = {"id": "l", "sku": "SH-L", "price": 25, "in_stock": True, "attributes": {"size": "L"}}
SHIRT = {"id": "shirt", "name": "Shirt", "price": 20, "in_stock": True, "variants": [SMALL, LARGE]}
CAP = {"id": "cap", "name": "Cap", "price": 9, "in_stock": True, "variants": [{"sku": "C-1"}, {"sku": "C-2"}]}
CATALOG = [KETTLE, SHIRT, CAP]


def changed(product, **fields):
    return {name: value for name, value in (product | fields).items() if value is not None}


CHANGES = {
    "by id": ("id,price,stock\nkettle,29,0", changed(KETTLE, price=29, in_stock=False, stock_quantity=0)),
    "by SKU": ("sku;price\nKT-1;29,50", changed(KETTLE, price=29.5)),
    "a SKU in the id column": ("id,brand\nKT-1,Orlo", changed(KETTLE, brand="Orlo")),
    "empty cells": ("id,name,brand,price,tags\nkettle,,,,", KETTLE),
    "one attribute": ("id,colour\nkettle,Red", changed(KETTLE, attributes={"volume": "1 l", "colour": "Red"})),
    "published again": ("id,status\nkettle,active", changed(KETTLE, active=None)),
    "a short description": ("id,short description\nkettle,Quick.", changed(KETTLE, features=["Quick."])),
    "categories, not tags": ([{"id": "kettle", "categories": ["A > B", "C > D"]}], changed(KETTLE, category="A > B")),
    "a bad rating": ("id,rating,price\nkettle,6,30", changed(KETTLE, price=30)),
    "a sale price": ("id,sale price\nkettle,30", changed(KETTLE, price=30)),
    "a sale's end": ("id,sale price\nkettle,", changed(KETTLE, price=50, original_price=None)),
    "a regular price in a sale": ("id,regular price\nkettle,60", changed(KETTLE, original_price=60)),
    "a regular price": ("id,regular price\ncap,8", changed(CAP, price=8)),
    "a compare-at price": ("id,compare at price\ncap,12", changed(CAP, original_price=12)),
    "a variant by SKU": (
        "sku,name,price\nSH-L,Shirt L,15",
        changed(SHIRT, price=15, variants=[SMALL, LARGE | {"price": 15}]),
    ),
    "a variant sold out": ("id,stock\ns,0", changed(SHIRT, price=25, variants=[SMALL | {"in_stock": False}, LARGE])),
    "a variant by its own column": (
        "product id,variant id,image\nshirt,l,l.jpg",
        changed(SHIRT, variants=[SMALL, LARGE | {"image": "l.jpg"}]),
    ),
    "every variant's stock": ("sku,qty\nSH-S,2\nSH-L,3", changed(SHIRT, stock_quantity=5)),
    "a variant that shared a price": (
        "sku,price\nC-1,7",
        changed(CAP, price=7, variants=[{"sku": "C-1", "price": 7}, {"sku": "C-2", "price": 9}]),
    ),
    "Shopify by option": (
        "Handle,Option1 Value,Variant Price\nshirt,L,26",
        changed(SHIRT, variants=[SMALL, LARGE | {"price": 26}]),
    ),
    "WooCommerce without the parent": (
        "ID,Type,Regular price,Parent\nl,variation,26,id:shirt",
        changed(SHIRT, variants=[SMALL, LARGE | {"price": 26}]),
    ),
}


@pytest.mark.parametrize(("sheet", "expected"), CHANGES.values(), ids=CHANGES)
def test_only_what_is_stated_changes_and_a_repeat_changes_nothing(read, sheet, expected):
    for catalog in (CATALOG, [expected]):
        assert read(sheet, stored=catalog, update=True) == ({expected["id"]: expected}, {})


def test_rows_that_would_need_a_guess_are_reported(run_import):
    twins = [{"id": id, "name": "Twin", "sku": "TW"} for id in "ab"]
    sheet = "id,sku,price\nkettle,,1\ngone,,1\n,TW,1\nshirt,,1\nshirt,SH-XL,1\n,,1\ncap,,-1\n"
    products, report = run_import(sheet, stored=CATALOG + twins)
    causes = {3: "no product has", 4: "several", 5: "differ in price", 6: "no variant", 7: "no id", 8: "price"}
    assert (list(products), report.files[0].update) == (["kettle"], True)
    assert {bad.line: causes[bad.line] in bad.cause for bad in report.bad_rows} == dict.fromkeys(causes, True)


@pytest.mark.parametrize(
    ("sheet", "options", "cause"),
    [("id,Ware\n7,Mug\n", {}, "--map COLUMN=name"), ("id,price\ncap,1\n", {"replace": True}, "--replace")],
    ids=["nothing matches", "with replace"],
)
def test_an_update_that_cannot_be_meant_is_refused(read, sheet, options, cause):
    with pytest.raises(InvalidInput, match=cause):
        read(sheet, stored=CATALOG, **options)


def test_a_plain_import_counts_the_fields_that_it_clears_and_no_edit_that_it_keeps(tmp_path):
    catalog = open_shop(tmp_path / "shop", CATALOG).catalog
    catalog.patch("kettle", {"boost": 2})
    (path := tmp_path / "shop.csv").write_text("id,name,price,brand\nkettle,Kettle,39,Orlo\nnew,New,1,\n")
    lost = dict.fromkeys("description category tags original_price images sku attributes.volume".split(), 1)
    assert [import_files(catalog, [path], dry_run=dry).cleared for dry in (True, False)] == [lost, lost]


CELLS = {"price": "12", "stock": "3", "brand": "Orlo", "tags": "a", "image": "b.jpg", "category": "X", "cost": "1"}
FIELDS = {"stock": {"in_stock", "stock_quantity"}, "image": {"images"}}


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sets(st.sampled_from(sorted(CELLS)), min_size=1))
def test_an_absent_column_is_never_touched(read, columns):
    after = read([{"sku": "KT-1"} | {column: CELLS[column] for column in columns}], stored=CATALOG)[0]["kettle"]
    differing = {name for name in after | KETTLE if after.get(name) != KETTLE.get(name)}
    assert differing == {field for column in columns for field in FIELDS.get(column, {column})}
