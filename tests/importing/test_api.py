"""One API record becomes the same product as it does in a file, and a shop's product keeps one id in every format."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopseek.errors import InvalidInput
from shopseek.importing.api import product_from_record
from shopseek.importing.stored.identity import StoredIds
from shopseek.model.product import Product

PICTURE = "https://cdn.example/m.jpg"
TEE = {"id": 5, "title": "Tee", "handle": "tee", "options": [{"name": "Size"}]}
S, M = {"id": 1, "option1": "S", "price": "5.00"}, {"id": 2, "option1": "M", "price": "8.00"}


def node(number, size, price, **more):
    options = [{"name": "Size", "value": size}]
    return {"node": {"id": f"gid://shopify/ProductVariant/{number}", "selectedOptions": options, "price": price} | more}


SHOPIFY = {
    "REST": TEE
    | {
        "body_html": "",
        "images": [{"id": 9, "src": PICTURE}],
        "variants": [S | {"inventory_quantity": 0}, M | {"inventory_management": None, "image_id": 9}],
    },
    "storefront": TEE
    | {
        "product_type": "",
        "variants": [S | {"available": False}, M | {"available": True, "featured_image": {"src": PICTURE}}],
    },
    "storefront script": TEE
    | {
        "price_min": 500,
        "variants": [
            S | {"price": 500, "available": False},
            M | {"price": 800, "available": True, "featured_image": {"src": PICTURE.removeprefix("https:")}},
        ],
    },
    "GraphQL": TEE
    | {
        "id": "gid://shopify/Product/5",
        "metafields": {"nodes": [{"namespace": "an_app", "key": "token", "value": "x"}]},
        "variants": {
            "edges": [
                node(1, "S", {"amount": "5.0"}, availableForSale=False),
                node(2, "M", "8.00", inventoryItem={"tracked": False}, image={"url": PICTURE}),
            ]
        },
    },
}
PARENT = {"id": 5, "name": "Tee", "slug": "tee", "permalink": "https://shop.example/tee/", "type": "variable"}
REST = PARENT | {"catalog_visibility": "visible", "stock_status": "instock", "price": "5", "variations": [1, 2]}
REST |= {"attributes": [{"name": "Size", "options": ["S", "M"], "variation": True}], "purchase_note": "Code 4711"}
STORE = PARENT | {"prices": {"price": "500", "currency_minor_unit": 2}}
STORE["attributes"] = [{"name": "Size", "terms": [{"name": "S", "slug": "s"}, {"name": "M", "slug": "m"}]}]
STORE["variations"] = [{"id": n, "attributes": [{"name": "Size", "value": v}]} for n, v in ((1, "s"), (2, "m"))]
RECORDS = {f"Shopify {name}": (record, []) for name, record in SHOPIFY.items()} | {
    "WooCommerce REST": (
        REST,
        [
            {"id": 1, "price": "5", "stock_status": "outofstock", "attributes": [{"name": "Size", "option": "S"}]},
            {
                "id": 2,
                "price": "8",
                "stock_status": "onbackorder",
                "attributes": [{"name": "Size", "option": "M"}],
                "image": {"name": "m", "src": PICTURE},
            },
        ],
    ),
    "WooCommerce Store API": (
        STORE,
        [
            {"id": 1, "prices": {"price": "5", "currency_minor_unit": 0}, "is_in_stock": False},
            {
                "id": 2,
                "prices": {"price": "800", "currency_minor_unit": 2},
                "is_in_stock": True,
                "images": [{"src": PICTURE}],
            },
        ],
    ),
}


@pytest.mark.parametrize(("record", "variations"), RECORDS.values(), ids=RECORDS)
def test_every_api_gives_the_same_product(record, variations):
    product = product_from_record(record, variations)
    assert (product.id, product.handle, product.price, product.images, product.attributes) == (
        "5",
        "tee",
        8,
        [PICTURE],
        {},
    )
    assert [variant.model_dump(exclude_defaults=True) for variant in product.variants] == [
        {"id": "1", "price": 5, "in_stock": False, "attributes": {"size": "S"}},
        {"id": "2", "price": 8, "in_stock": True, "image": PICTURE, "attributes": {"size": "M"}},
    ]


def test_a_graphql_reply_is_a_file(read):
    reply = {"data": {"products": {"edges": [{"cursor": "a", "node": SHOPIFY["GraphQL"]}], "pageInfo": {}}}}
    assert Product.model_validate(read(reply)[0]["5"]) == product_from_record(SHOPIFY["GraphQL"])


def test_a_shopify_product_keeps_the_id_that_it_was_first_stored_under(read):
    table, listing = "Handle,Title,Variant Price\ntee,Tee,5\n", [SHOPIFY["REST"]]
    for first, second, id in ((table, listing, "tee"), (listing, table, "5")):
        stored = list(read(first)[0].values())
        assert list(read(second, stored=stored)[0]) == [id]
        assert StoredIds(map(Product.model_validate, stored)).keep(product_from_record(listing[0])).id == id
    assert list(read([listing[0] | {"id": 6}], stored=stored)[0]) == ["6"]


def test_a_variation_alone_is_refused():
    with pytest.raises(InvalidInput, match="part of a product"):
        product_from_record(REST | {"type": "variation", "parent_id": 4})


KEYS = st.sampled_from(
    "id name title variants variations images image options attributes prices price categories category tags edges "
    "node nodes metafields terms value src currency_minor_unit selectedOptions __parentId".split()
)
ANY = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=5,
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from(list(RECORDS.values())), st.dictionaries(KEYS, ANY, max_size=3))
def test_a_damaged_record_gives_a_product_or_a_clear_error(sample, damage):
    with suppress(InvalidInput):
        product_from_record(sample[0] | damage, sample[1])
