"""Each platform's file is read as it is, and a file that is misread says so and names the remedy.

The files in `samples` are fictional catalogs in real platforms' layouts.
"""

import csv
import io
import json
import zipfile
from pathlib import Path

import pytest

from shopseek.model.product import Product

SAMPLES = Path(__file__).parent / "samples"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text("utf-8"))


def has(product, **fields):
    assert {name: product.get(name) for name in fields} == fields


@pytest.mark.parametrize("name", EXPECTED)
def test_a_sample_is_read_right_and_as_its_own_update_changes_nothing(read, name):
    content, wanted = (SAMPLES / name).read_bytes(), EXPECTED[name]
    products, bad = read(content)
    assert (len(products), bad) == (wanted["products"], {})
    assert any(wanted["one_product_has"].items() <= product.items() for product in products.values())
    if name != "squarespace.csv":  # whose price counts a sold-out variant
        assert read(content, stored=list(products.values()), update=True) == (products, {})


WOOCOMMERCE = {
    "Dutch": "ID,Type,Artikelnummer,Naam,Gepubliceerd,Zichtbaarheid in catalogus,Op voorraad?,Aankoopnotitie,"
    "Actieprijs,Reguliere prijs,Afbeeldingen,Hoofd,Naam eigenschap 1,Waarde eigenschap 1",
    "Italian": "ID,Tipo,COD,Nome,Pubblicato,Visibilità nel catalogo,In stock?,Nota di acquisto,Prezzo in offerta,"
    "Prezzo di listino,Immagine,Genitore,Attributo 1 nome,Attributo 1 valuta(e)",
    "Portuguese": "ID,Tipo,SKU,Nome,Publicado,Visibilidade no catálogo,Em estoque?,Observação de compra,"
    "Preço promocional,Preço,Imagens,Ascendente,Nome do atributo 1,Valores do atributo 1",
    "Russian": "ID,Тип,Артикул,Имя,Опубликован,Видимость в каталоге,В наличии?,Примечание к покупке,Акционная цена,"
    "Базовая цена,Изображения,Родительский,Имя атрибута 1,Значение(-я) аттрибута(-ов) 1",
}


@pytest.mark.parametrize("header", WOOCOMMERCE.values(), ids=WOOCOMMERCE)
def test_woocommerce_by_translated_names(read, header):
    products, bad = read(f"""
        {header}
        1,variable,T,Tee,1,visible,1,Code 4711,,,t.jpg,,Size,"S, M"
        2,variation,,Tee - S,1,visible,0,,,5,,T,Size,S
        3,variation,,Tee - M,1,visible,1,,8,9,m.jpg,T,Size,M
    """)
    assert (list(products), bad) == (["1"], {})
    has(products["1"], price=8, original_price=9, attributes=None)
    has(products["1"]["variants"][1], image="m.jpg", attributes={"size": "M"})


def test_woocommerce_in_an_unknown_language_by_position(read):
    header = [f"{a}{b}" for a in "qxz" for b in "abcdefghijklm"]
    header[18:22] = ["Paino (kg)", "Pituus (cm)", "Leveys (cm)", "Korkeus (cm)"]
    header[0], header[2] = "ID", "SKU"
    row = dict.fromkeys(range(39), "") | {0: "7", 1: "simple", 3: "Muki", 4: "1", 6: "visible", 13: "0"}
    row |= {23: "secret", 24: "4", 25: "5", 26: "Koti", 29: "m.jpg"}
    mug = read(f"{','.join(header)}\n{','.join(row.values())}\n")[0]["7"]
    has(mug, name="Muki", price=4, original_price=5, category="Koti", images=["m.jpg"], in_stock=False, attributes=None)


LAYOUTS = {
    "BigCommerce rules": (
        """
        Item Type,Product ID,Product Name,Product Code/SKU,Price,Track Inventory,Current Stock Level
        Product,1,Tee,T,10.00,by option,0
          SKU,5,"[RB]Size=S,[CS]Color=Red:#f00",T-S,,,0
          SKU,6,"[RB]Size=L,[CS]Color=Red:#f00",T-L,,,2
          Rule,9,,T-L,[ADD]2.50,,
        """,
        {"price": 12.5, "in_stock": True, "stock_quantity": 2},
    ),
    "Wix discount": (
        """
        handleId,fieldType,name,price,surcharge,discountMode,discountValue,productOptionName1,productOptionDescription1
        p,Product,Tee,20,,PERCENT,10,Color,#ff0000:Red
        p,Variant,,,5,,,,#ff0000:Red
        """,
        {"price": 22.5, "variants": [{"price": 22.5, "original_price": 25, "attributes": {"color": "Red"}}]},
    ),
    "PrestaShop discount": (
        """
        Product ID;Name *;Categories (x,y,z...);Price tax included;Discount percent;Feature(Name:Value:Position)
        1;Jug;Home,Kitchen;20;25;Material:Steel:1,Capacity:1,5 l:2
        """,
        {"price": 15, "category": "Kitchen", "attributes": {"material": "Steel", "capacity": "1,5 l"}},
    ),
    "PrestaShop list": (
        "Product ID;Name;Price (tax excl.);Price (tax incl.);Quantity;Status\n1;Jug;10;12;0;1\n",
        {"price": 12, "in_stock": False},
    ),
    "Shopware 6 variants": (
        "id;parent_id;product_number;stock;name;price_gross\nb;a;J.1;3;;\na;;J;0;Jug;9\n",
        {"id": "a", "price": 9, "in_stock": True},
    ),
    "Shopware 5": (
        "ordernumber;mainnumber;name;supplier;price_EK;instock;configuratorOptions\n"
        "J;J;Jug;Orlo;9;0;Farbe:rot\nJ.1;J;Jug;Orlo;11;4;Farbe:blau\n",
        {"id": "J", "brand": "Orlo", "price": 11},
    ),
    "Odoo attribute lines": (
        """
        Name,Internal Reference,Sales Price,Product Category,Product Attributes/Attribute,Product Attributes/Values
        Desk,D1,750,All / Saleable / Office,Legs,"Steel,Oak"
        ,,,,Color,White
        """,
        {"id": "D1", "category": "Office", "attributes": {"color": ["White"], "legs": ["Steel", "Oak"]}},
    ),
    "Heureka variants": (
        "<SHOP>"
        + "".join(
            f"<SHOPITEM><ITEM_ID>{size}</ITEM_ID><PRODUCTNAME>Triko {size}</PRODUCTNAME>"
            f"<URL>/{size}</URL><PRICE>1</PRICE>"
            f"<PRICE_VAT>1 200,50</PRICE_VAT><HEUREKA_CPC>3</HEUREKA_CPC><ITEMGROUP_ID>t</ITEMGROUP_ID>"
            f"<PARAM><PARAM_NAME>Velikost</PARAM_NAME><VAL>{size}</VAL></PARAM></SHOPITEM>"
            for size in "SM"
        )
        + "</SHOP>",
        {
            "name": "Triko",
            "attributes": None,
            "variants": [{"id": s, "price": 1200.5, "url": f"/{s}", "attributes": {"velikost": s}} for s in "SM"],
        },
    ),
    "Yandex in Windows-1251": (
        """<?xml version="1.0" encoding="windows-1251"?><yml_catalog><shop><categories><category id="1">Дом</category>
        <category id="2" parentId="1">Чайники</category></categories><offers>
        <offer id="7" type="vendor.model" available="false"><price>9</price><oldprice>12</oldprice>
        <currencyId>RUR</currencyId><categoryId>2</categoryId><typePrefix>Чайник</typePrefix><vendor>Орло</vendor>
        <model>К1</model><param name="Объем" unit="л">2</param></offer></offers></shop></yml_catalog>""".encode(
            "cp1251"
        ),
        {"name": "Чайник Орло К1", "category": "Дом > Чайники", "currency": "RUB", "attributes": {"объем": "2 л"}},
    ),
    "idealo": (
        "sku,title,price,formerPrice,eans,imageUrls,paymentCosts_paypal\n1,Jug,9,12,4001;4002,https://a/1;https://a/2,0\n",
        {"original_price": 12, "gtin": "4001", "images": ["https://a/1", "https://a/2"], "attributes": None},
    ),
    "a Dutch sheet": (
        "Artikelcode;Productnaam;Verkoopprijs;Inkoopkorting;Beschikbaarheid\nA1;Kan;9,50;30;Uitverkocht\n",
        {"id": "A1", "price": 9.5, "in_stock": False, "attributes": None},
    ),
}


@pytest.mark.parametrize(("content", "fields"), LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout(read, content, fields):
    products, bad = read(content)
    assert (len(products), bad) == (1, {})
    has(*products.values(), **fields)


def test_variants_of_a_broken_row_do_not_join_the_product_before(read):
    products, bad = read("Item,ID,Name,Price,Is Visible\nProduct,1,Jug,9,\nProduct,2,Tee,5,,x,y\nVariant,7,,1,\n")
    assert (products["1"]["price"], list(bad)) == (9, [3, 4])


def test_an_ods_workbook(read):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    rows = [
        text("Name") + text("Price"),
        text("Jug") + '<table:table-cell office:value-type="float" office:value="1.234"/>',
    ]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        body = f'<office:spreadsheet><table:table table:name="A">{table}</table:table></office:spreadsheet>'
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{body}</office:body></office:document-content>",
        )
    has(*read(file.getvalue())[0].values(), name="Jug", price=1.234)


def test_missing_fields_and_shared_names_are_warned_of_with_the_mapping_that_mends_them(run_import):
    sheet = "id,Item,Our label,Landed cost,Shelf amount,Hero,Visible\n"
    sheet += "".join(f"{n},Variant,Jug {n},1.50,9.50,https://a/{n}.jpg,{n % 2}\n" for n in range(3))
    _, report = run_import(sheet)
    mapping = {"Shelf amount": "price", "Hero": "images", "Our label": "name"}
    assert all(f"{column}={field}" in " ".join(report.warnings) for column, field in mapping.items())
    assert (report.coverage.price, report.coverage.hidden) == (0, {"Visible is 0": 2})
    _, report = run_import(sheet, mapping=mapping)
    assert (report.coverage.price, report.coverage.picture, len(report.warnings)) == (3, 3, 1)


def test_repeated_faults_are_grouped_and_a_bad_optional_value_costs_only_itself(run_import):
    rows = [f"{n},Jug {n},{'ask' if n < 20 else 5},{n},soon" for n in range(30)]
    products, report = run_import("\n".join(["id,name,price,rating,created", *rows]))
    assert products["25"] == {"id": "25", "name": "Jug 25", "price": 5}
    assert [(p.left_out, p.count) for p in report.problems] == [("row", 20), ("value", 10), ("value", 10)]


LINKS = {
    "Shopify": ("Handle,Title,Variant Price\njug,Jug,1\n", "https://shop.example/products/jug"),
    "WooCommerce CSV": (
        "ID,Name,Visibility in catalog\n7,Jug,visible\n",
        "https://shop.example/?post_type=product&p=7",
    ),
    "Magento": ("sku,name,product_online,url_key\nJ,Jug,1,jug\n", "https://shop.example/jug.html"),
    "a relative URL": ("id,name,url\n1,Jug,/jug/\n", "https://shop.example/jug/"),
    "no platform": ("id,name,slug\n1,Jug,jug\n", None),
}


@pytest.mark.parametrize(("content", "link"), LINKS.values(), ids=LINKS)
def test_a_link_is_made_from_the_shops_url(read, content, link):
    assert Product.model_validate(*read(content)[0].values()).link("https://shop.example") == link


def test_a_product_stored_before_its_sku_column_was_known_keeps_its_id(read):
    before, _ = read("Name,Verkaufspreis\nKlingel,7\n")
    after, _ = read("Name,Produktnummer,Verkaufspreis\nKlingel,K-1,7\n", stored=list(before.values()))
    assert (list(after), *(product["sku"] for product in after.values())) == (list(before), "K-1")


def test_the_order_of_translated_columns_does_not_matter(read):
    rows = list(csv.reader(io.StringIO(text := (SAMPLES / "woocommerce-german.csv").read_text("utf-8-sig"))))
    csv.writer(reordered := io.StringIO()).writerows(row[::-1] for row in rows)
    assert read(reordered.getvalue().encode()) == read(text)
