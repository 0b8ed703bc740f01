"""An import beside a live catalog: it keeps concurrent edits, reads no more than it must, and advises on the index."""

import pytest

from shopseek.catalog.indexing import indexer
from shopseek.files import UnreadableFile
from shopseek.importing.products import import_files
from tests.jobs.test_routes import upload
from tests.support.shops import Api, open_shop

VARIANTS = [{"id": "s", "price": 20}, {"id": "l", "price": 25}]
CATALOG = [
    {"id": "mug", "name": "Mug", "price": 5, "attributes": {"colour": "Red"}},
    {"id": "jug", "name": "Jug", "price": 7},
    {"id": "cup", "name": "Cup", "price": 20, "variants": VARIANTS},
]
PORTUGUESE = """camisa calça vestido sapato meia casaco chapéu cinto bolsa relógio cadeira mesa cama armário espelho
panela faca garfo colher prato copo toalha lençol travesseiro cortina tapete vermelho amarelo branco preto pequeno
algodão madeira couro vidro cozinha quarto criança mulher homem""".split()


@pytest.fixture
def imported(tmp_path):
    def imported(shop, text, **options):
        (path := tmp_path / "catalog.csv").write_text(text, "utf-8")
        return import_files(shop.catalog, [path], **options)

    return imported


def test_an_update_keeps_the_edits_made_while_it_ran(tmp_path, backends, imported):
    shop = open_shop(tmp_path / "shop", CATALOG, **backends)

    def edit(step, *_):
        if step == "loading":
            shop.catalog.patch("mug", {"brand": "Orlo", "attributes": {"colour": "Blue"}})
            shop.catalog.patch("cup", {"variants": [VARIANTS[0], {"id": "l", "price": 22}]})
            shop.catalog.delete("jug")

    report = imported(shop, "id,price,material\nmug,4,Tin\njug,6,\ns,30,", progress=edit)
    products = {product.id: product for product in shop.catalog.products()}
    assert (report.updated, products.keys()) == (2, {"mug", "cup"})
    mug, cup = products["mug"], products["cup"]
    assert (mug.price, mug.brand, mug.attributes) == (4, "Orlo", {"colour": "Blue", "material": "Tin"})
    assert [offer.price for offer in (cup, *cup.variants)] == [22, 30, 22]


def test_rows_with_product_ids_need_no_scan(tmp_path, imported, monkeypatch):
    shop = open_shop(tmp_path / "shop", CATALOG)
    monkeypatch.setattr(type(shop.store.table("catalog")), "scan", None)
    assert imported(shop, "id,name\njug,Jug\nnew,New").cleared == {"price": 1}
    assert imported(shop, "id,price\nmug,4").updated == 1


def test_prestashop_combinations_are_refused(read):
    header = "Product ID*;Attribute (Name:Type:Position)*;Value (Value:Position)*;Reference;Impact on price;Quantity"
    with pytest.raises(UnreadableFile, match="combinations file"):
        read(f"{header}\nmug;Color:color:0;Blue:0;M-B;2;0", stored=CATALOG)


def test_a_catalog_in_another_language_is_noted(tmp_path, imported):
    sheet = "name\n" + "\n".join(PORTUGUESE)
    (note,) = imported(open_shop(tmp_path / "shop"), sheet).notes
    assert "SHOPSEEK_LANGUAGE=portuguese" in note


def test_an_index_from_an_earlier_release_is_noted(tmp_path, imported, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(indexer, "ANALYSIS", indexer.ANALYSIS - 1)
        api = Api(open_shop(tmp_path / "shop", CATALOG))
    (note,) = upload(api, b"id,name\n1,Mug\n")["report"]["notes"]
    assert "shopseek reindex" in note
    assert imported(open_shop(tmp_path / "new"), "id,name\n1,Mug").notes == []
