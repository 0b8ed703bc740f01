"""Platform exports and feeds fold into products with the lowest price that can be bought, in stock if any variant is.

Rows need not be adjacent. Drafts are inactive, bookkeeping is dropped, and a shared group id alone folds nothing.
"""

import pytest

SHOPIFY_HEADERS = [
    "Handle,Title,Body (HTML),Vendor,Type,Published,Option1 Name,Option1 Value,Variant Inventory Tracker,"
    "Variant Inventory Qty,Variant Inventory Policy,Variant Price,Variant Compare At Price,Cost per item,Image Src,"
    "Variant Grams,SEO Title,Fit (product.metafields.custom.fit)",
    "URL handle,Title,Description,Vendor,Type,Published on online store,Option1 name,Option1 value,Inventory tracker,"
    "Inventory quantity,Continue selling when out of stock,Price,Compare-at price,Cost per item,Product image URL,"
    "Weight value (grams),Price / International,Fit (product.metafields.custom.fit)",
]


def options(product):
    return [variant["attributes"] for variant in product["variants"]]


@pytest.mark.parametrize("header", SHOPIFY_HEADERS, ids=["old header", "new header"])
def test_shopify(read, header):
    products, bad = read(f"""
        {header}
        tee,Tee,<p>Soft</p>,Loom,Shirts,TRUE,Size,S,shopify,0,deny,20,,8,a.jpg,100,9,Slim
        mug,Mug,,Kiln,,FALSE,Title,Default Title,,0,deny,9,,,,100,,
        tee,,,,,,,M,shopify,3,deny,15,25,7,,100,,
        tee,,,,,,,,,,,,,,b.jpg,,,
    """)
    assert not bad
    assert products["mug"] == {
        "id": "mug",
        "name": "Mug",
        "brand": "Kiln",
        "price": 9,
        "in_stock": True,
        "active": False,
        "handle": "mug",
        "shop_platform": "shopify",
    }
    assert products["tee"] == {
        "id": "tee",
        "name": "Tee",
        "description": "Soft",
        "brand": "Loom",
        "category": "Shirts",
        "attributes": {"fit": "Slim"},
        "price": 15,
        "original_price": 25,
        "in_stock": True,
        "images": ["a.jpg", "b.jpg"],
        "variants": [
            {"price": 20, "in_stock": False, "attributes": {"size": "S"}},
            {"price": 15, "original_price": 25, "in_stock": True, "attributes": {"size": "M"}},
        ],
        "handle": "tee",
        "shop_platform": "shopify",
        "cost": 7,
        "stock_quantity": 3,
    }


def test_woocommerce(read):
    header = "ID,Type,SKU,Name,Published,Date sale price ends,In stock?,Sale price,Regular price,Categories,Parent"
    products, bad = read(f"""
        {header},Attribute 1 name,Attribute 1 value(s),Tax status,Meta: _edit_lock
        2,variation,,Tee - Red,1,,0,10,20,,tee,Color,Red,taxable,1
        1,variable,tee,Tee,1,,1,,,"Sale, Clothes > Tops",,Color,"Red, Blue",taxable,1
        3,variation,,Tee - Blue,1,2001-01-01,0,5,18,,id:1,Color,Blue,taxable,1
        4,simple,,Cap,-1,,1,,9,,,,,taxable,1
        5,variation,,Stray,1,,1,,9,,gone,,,taxable,1
    """)
    tee = products["1"]
    assert (tee["price"], tee["original_price"], tee["in_stock"]) == (10, 20, False)
    assert (tee["category"], tee["tags"], tee.get("attributes")) == ("Clothes > Tops", ["Sale"], None)
    assert options(tee) == [{"color": "Red"}, {"color": "Blue"}]
    assert products["4"]["active"] is False
    assert list(bad) == [6]


def test_magento(read):
    header = "sku,store_view_code,product_type,categories,name,product_online,visibility,price,is_in_stock"
    products, bad = read(f"""
        {header},additional_attributes,configurable_variations,use_config_backorders
        T-S,,simple,,Tee-S,1,Not Visible Individually,20,0,size=S,,1
        T,,configurable,R/Men/Tops,Tee,1,Search,,1,"fabric=Wool|Silk,cost=3","sku=T-S,size=S|sku=T-M,size=M",1
        T,fr,configurable,,Maillot,,,,,,,
        T-M,,simple,,Tee-M,1,Not Visible Individually,18,1,size=M,,1
        OFF,,simple,,Cap,2,"Catalog, Search",5,1,,,1
    """)
    tee = products["T"]
    assert (tee["name"], tee["category"], tee["price"], tee["cost"]) == ("Tee", "Men > Tops", 18, 3)
    assert (tee["attributes"], options(tee)) == ({"fabric": ["Wool", "Silk"]}, [{"size": "S"}, {"size": "M"}])
    assert (set(products), products["OFF"]["active"], bad) == ({"T", "OFF"}, False, {})


FEED = [
    {"id": "1", "title": "Trail Tee - Red, Small", "item_group_id": "tee", "color": "Red", "size": "S"},
    {"id": "3", "title": "Trail Sock", "item_group_id": "range", "color": "Red", "size": ""},
    {"id": "2", "title": "Trail Tee - Blue, Medium", "item_group_id": "tee", "color": "Blue", "size": "M"},
    {"id": "4", "title": "Trail Hat", "item_group_id": "range", "color": "Blue", "size": ""},
    {"id": "5", "title": "Dye", "item_group_id": "dyes", "color": "", "size": ""},
    {"id": "6", "title": "Dye", "item_group_id": "dyes", "color": "", "size": ""},
]


@pytest.mark.parametrize("form", ["rss", "atom", "tsv"])
def test_google_feeds(read, form):
    rows = [row | {"price": f"{20 - int(row['id'])}.00 USD", "availability": "out_of_stock"} for row in FEED]
    tag = "item" if form == "rss" else "entry"
    items = ("".join(f"<g:{name}>{value}</g:{name}>" for name, value in row.items()) for row in rows)
    extra = '<id>urn:x</id><link href="/p"/><g:shipping><g:price>1 USD</g:price></g:shipping>'
    xml = "<feed>" + "".join(f"<{tag}>{extra}{item}</{tag}>" for item in items) + "</feed>"
    tsv = "\n".join("\t".join(cells) for cells in [rows[0], *(row.values() for row in rows)])
    products, bad = read(tsv if form == "tsv" else xml)
    tee = products["tee"]
    assert (set(products), bad) == ({"tee", "3", "4", "5", "6"}, {})
    assert (tee["name"], tee["price"], tee["currency"], tee["in_stock"]) == ("Trail Tee", 18, "USD", False)
    assert options(tee) == [{"color": "Red", "size": "S"}, {"color": "Blue", "size": "M"}]


@pytest.mark.parametrize(
    "table",
    [
        "id,name,size,price\nt,Tee,S,5\nt,Tee,M,4\n",
        "id,sku,parent,name,size,price\nt,T1,,Tee,,\n1.0,,T1,Tee,S,5\n2.0,,t,Tee,M,4\n",
        "sku,parent sku,name,size,price\na,t,Tee S,S,5\nt,,Tee,,\nb,t,,M,4\n",
        [{"id": "t", "name": "Tee", "variants": [{"size": "S", "price": 5}, {"size": "M", "price": "4"}]}],
        [
            {
                "id": "t",
                "title": "Tee",
                "options": [{"name": "Size", "values": ["S", "M"]}],
                "variants": [{"option1": "S", "price": "5.00", "grams": 1}, {"option1": "M", "price": "4.00"}],
            }
        ],
    ],
)
def test_other_ways_to_write_variants(read, table):
    products, bad = read(table)
    assert (list(products), bad, products["t"]["name"], products["t"]["price"]) == (["t"], {}, "Tee", 4)
    assert options(products["t"]) == [{"size": "S"}, {"size": "M"}]


def test_the_promotions_of_a_yandex_feed_are_not_products(read):
    offer = '<offer id="{}"><name>Mug</name><currencyId>RUR</currencyId><categoryId>1</categoryId>{}</offer>'
    offers = offer.format(1, "") + offer.format(2, "<archived>true</archived>")
    promos = '<promos><promo><purchase><product offer-id="1"/></purchase></promo></promos>'
    products, bad = read(f"<yml_catalog><shop><offers>{offers}</offers>{promos}</shop></yml_catalog>")
    assert ({id: product.get("active", True) for id, product in products.items()}, bad) == ({"1": True, "2": False}, {})


def test_an_etsy_variation_is_named_by_its_name_or_else_its_type(read):
    header = ",".join(f"VARIATION {n} {part}" for n in (1, 2) for part in ("TYPE", "NAME", "VALUES"))
    products, _ = read(f'TITLE,SKU,{header}\nRing,R,Custom Property,Stone,"Jade,Opal",Size,,"S,M"')
    assert products["R"]["attributes"] == {"stone": ["Jade", "Opal"], "size": ["S", "M"]}


def test_odoo_may_give_each_value_a_row_of_its_own(read):
    products, bad = read("""
        Internal Reference,Name,Sales Price,Product Attributes/Attribute,Product Attributes/Values,Tags
        D,Desk,90,Legs,Steel,Office
        ,,,,Oak,Home
        ,,,Colour,"White,Black",
        L,Lamp,20,,,
        ,,,,,Light
    """)
    assert (products["D"]["attributes"], bad) == ({"legs": ["Steel", "Oak"], "colour": ["White", "Black"]}, {})
    assert (products["D"]["tags"], products["L"]["tags"]) == (["Office", "Home"], ["Light"])


def test_a_spanish_woocommerce_export_of_some_columns_tells_stock_status_from_count(read):
    products, _ = read("ID,Tipo,Nombre,Visibilidad en el catálogo,¿Existencias?,Inventario\n1,simple,Taza,visible,1,")
    assert (products["1"]["in_stock"], products["1"].get("stock_quantity")) == (True, None)
