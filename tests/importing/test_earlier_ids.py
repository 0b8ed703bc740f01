"""A file imported over what release 22d377b made of it updates those products, and adds none."""

import pytest

from shopseek.importing.products import import_files
from tests.support.shops import open_shop

RED, BLUE = "20b4acc0bcda71e4-e0bf87", "20b4acc0bcda71e4-e81ef5"
MUGS = [
    {"id": id, "name": "Tazza", "price": 5, "attributes": {"colore": colour}}
    for id, colour in ((RED, "rosso"), (BLUE, "blu"))
]


@pytest.mark.parametrize(
    ("content", "id"),
    [
        ([{"id": "gid://shopify/Product/11", "title": "Lampe Pimlo"}], "gid://shopify/Product/11"),
        ("Type,UGS,Nom,Publié,Visibilité dans le catalogue,Tarif régulier\nsimple,LP-1,Lampe Pimlo,1,visible,9", None),
        ("Item Type,Product Name,Product Code/SKU,Price\nProduct,Lampe Pimlo,LP-1,9", None),
        ("Name,Internal Reference,Sales Price\nLampe Pimlo,LP-1,9", None),
    ],
    ids=["Shopify GraphQL with no handle", "French WooCommerce", "legacy BigCommerce", "Odoo"],
)
def test_a_product_keeps_its_id(read, content, id):
    id = id or "777fd1d51be256b9"
    assert list(read(content, stored=[{"id": id, "name": "Lampe Pimlo"}])[0]) == [id]


@pytest.mark.parametrize("column", ["Codice articolo", "Produttore", "Immagine"])
def test_namesakes_keep_their_ids_when_another_column_is_read(read, column):
    stored = MUGS
    for price in (6, 7):
        sheet = f"Nome,Prezzo,Colore,{column}\nTazza,{price},blu,b.jpg\nTazza,5,rosso,a.jpg"
        stored = list(read(sheet, stored=stored)[0].values())
        assert {product["id"]: product["price"] for product in stored} == {BLUE: price, RED: 5}


def test_odoo_namesakes_keep_their_ids_without_the_root_category(read):
    stored = [mug | {"category": "All > Cups", "attributes": {}} for mug in MUGS]
    sheet = "Name,Internal Reference,Sales Price,Product Category\nTazza,M1,5,All / Cups\nTazza,M2,6,All / Cups"
    assert read(sheet, stored=stored)[0].keys() == {RED, BLUE}


def test_a_sku_that_was_always_read_is_the_id(read):
    sheet = "Type,SKU,Name,Regular price,Parent\nsimple,LP-1,Lampe Pimlo,9,"
    assert list(read(sheet, stored=[{"id": "777fd1d51be256b9", "name": "Lampe Pimlo"}])[0]) == ["LP-1"]


def test_a_namesake_that_differs_is_another_product(read):
    assert read("Nome,Prezzo,Colore\nTazza,5,verde\nTazza,5,nero", stored=MUGS)[0].keys().isdisjoint({RED, BLUE})


def test_variants_stored_as_products_are_pointed_out(tmp_path):
    shop = open_shop(tmp_path / "shop", [{"id": "1", "name": "Shirt"}, {"id": "2", "name": "Shirt - S"}])
    (path := tmp_path / "shop.csv").write_text(
        "ID,Type,Name,Regular price,Parent,Attribute 1 name,Attribute 1 value(s)\n"
        "1,variable,Shirt,,,Size,S\n2,variation,Shirt - S,9,id:1,Size,S\n"
    )
    assert "(1, such as '2')" in import_files(shop.catalog, [path]).warnings[-1]
