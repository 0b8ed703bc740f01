"""Shopify's JSON: REST and webhooks, the storefront's `products.json` and `.js`, GraphQL, and bulk operations.

A product's id is its number, without GraphQL's `gid://shopify/Product/`. In a bulk file each variant, picture and
metafield is a line of its own, with a `__parentId`.
"""

import re
from collections.abc import Mapping
from typing import Any

from ....files import column_key
from ....files.row import NAME_CHARACTERS
from ...records.cells import Cells, as_text, as_urls, unpacked
from ...records.fields import product_fields
from ...records.record import Record
from ...records.variants import few_enough, fold_parts
from ..platform import OPTIONS, Options, Platform, options_of

_PICTURES = ("featuredImage", "featuredMedia", "featured_image", "images", "media", "image")
_REPLACED = {*_PICTURES, "variants", "options", "metafields", "collections", "category", "price", "compare_at_price"}
_URL_CHARACTERS = 2_000
_PUBLIC_METAFIELD_TYPES = re.compile(r"(list\.)?(single_line_text_field|number_\w+|boolean|string|integer)|")


def _recognises_row(values: Mapping[str, Any]) -> bool:
    if str(values.get("id")).startswith("gid://shopify/") or "admin_graphql_api_id" in values:
        return True
    own = {"body_html", "product_type", "productType", "descriptionHtml", "published_at", "price_min"}
    return "handle" in values and isinstance(values.get("variants"), list | dict) and bool(own & values.keys())


def _reshape(values: dict[str, Any]) -> dict[str, Any]:
    if "__parentId" in values:
        return _child(values) | {"parent_id": _number(values["__parentId"])}
    row = {name: value for name, value in values.items() if name not in _REPLACED}
    row["id"] = _number(values.get("id"))
    row["images"] = [url for name in _PICTURES for picture in _nodes(values.get(name)) for url in _urls(picture)]
    row["attributes"] = _metafields(_nodes(values.get("metafields")))
    taxonomy = values.get("category")
    row["category"] = (taxonomy.get("fullName") or taxonomy.get("name")) if isinstance(taxonomy, dict) else taxonomy
    if any(name in values and not values[name] for name in ("published_at", "publishedAt")):
        row["published"] = False
    if ranges := values.get("priceRangeV2") or values.get("priceRange"):
        row["price"] = _inner(ranges, "minVariantPrice")
    product = values | {"images": {as_text(one.get("id")): one for one in _objects(values.get("images"))}}
    row["variants"] = variants = [_variant(one, product) for one in few_enough(_objects(values.get("variants")))]
    if len(variants) == 1:
        row |= {"sku": variants[0]["sku"], "gtin": variants[0]["gtin"]}
    if not variants:
        row |= {name: values[name] for name in ("price", "compare_at_price") if name in values}
    return row


def _child(values: dict[str, Any]) -> dict[str, Any]:
    kind = str(values.get("id")).removeprefix("gid://shopify/").partition("/")[0]
    if kind == "ProductVariant" or values.keys() & {"sku", "price", "selectedOptions"}:
        return _variant(values, {}) | {"kind": "variant"}
    if "key" in values:
        return {"kind": "addition", "attributes": _metafields([values])}
    if kind == "Collection":
        return {"kind": "addition", "tags": [values.get("title")]}
    return {"kind": "addition", "images": _urls(values)}


def _variant(values: dict[str, Any], product: dict[str, Any]) -> dict[str, Any]:
    given = {column_key(name): value for name, value in values.items()}
    item = given.get("inventoryitem")
    untracked = given.get("inventorymanagement", True) is None or _inner(item, "tracked") is False
    untracked = untracked or product.get("tracksInventory") is False
    available = given.get("available", given.get("availableforsale"))
    if available is None and (untracked or str(given.get("inventorypolicy")).lower() == "continue"):
        available = True
    prices = [given.get("price"), given.get("compareatprice")]
    if "price_min" in product:  # the storefront's `.js` counts in cents
        prices = [price / 100 if isinstance(price, int) and abs(price) < 10**15 else price for price in prices]
    picture = given.get("image") or given.get("featuredimage") or next(iter(_nodes(given.get("media"))), None)
    if given.get("imageid"):
        picture = product.get("images", {}).get(as_text(given["imageid"]))
    id, page = _number(given.get("id")), product.get("onlineStoreUrl") or product.get("url")
    return {
        "id": id,
        "sku": given.get("sku"),
        "gtin": given.get("barcode"),
        "price": prices[0],
        **({"compare_at_price": prices[1]} if "compareatprice" in given else {}),
        "currency": _inner(prices[0], "currencyCode"),
        "cost": _inner(item, "unitCost"),
        "in_stock": available,
        "stock_quantity": None if untracked else given.get("inventoryquantity", given.get("quantityavailable")),
        "images": _urls(picture),
        "url": f"{page}?variant={id}" if id and isinstance(page, str) and 0 < len(page) < _URL_CHARACTERS else None,
        OPTIONS: _options(given, product),
    }


def _options(variant: dict[str, Any], product: dict[str, Any]) -> Options:
    if selected := _objects(variant.get("selectedoptions")):
        return options_of({as_text(option.get("name")): as_text(option.get("value")) for option in selected})
    names = [as_text(option) for option in _nodes(product.get("options"))[:3]] or ["option 1", "option 2", "option 3"]
    return options_of(
        {name[:NAME_CHARACTERS]: as_text(variant.get(f"option{number}")) for number, name in enumerate(names, 1)}
    )


def _metafields(metafields: list[Any]) -> dict[str, Any]:
    """Only the merchant's own `custom` namespace: the others hold apps' data."""
    return {
        as_text(field.get("key")).replace("_", " "): unpacked(field.get("value"))
        for field in _objects(metafields)
        if field.get("namespace", "custom") == "custom"
        and _PUBLIC_METAFIELD_TYPES.fullmatch(as_text(field.get("type")))
    }


def _nodes(value: Any) -> list[Any]:
    """The items of a list or of a GraphQL connection."""
    if isinstance(value, dict) and value.keys() & {"nodes", "edges"}:
        return _nodes(value.get("nodes")) or [_inner(edge, "node") for edge in _nodes(value.get("edges"))]
    return value if isinstance(value, list) else [value] if value else []


def _objects(value: Any) -> list[dict[str, Any]]:
    return [item for item in _nodes(value) if isinstance(item, dict)]


def _inner(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else None


def _urls(picture: Any) -> list[str]:
    picture = _inner(picture, "image") or _inner(_inner(picture, "preview"), "image") or picture
    if isinstance(picture, dict):
        picture = picture.get("src") or picture.get("url") or picture.get("originalSrc")
    return [f"https:{url}" if url.startswith("//") else url for url in as_urls([picture])]


def _number(id: Any) -> str:
    return re.sub(r"^gid://shopify/\w+/", "", as_text(id))


def _record(line: int, cells: Cells) -> Record:
    fields, kind = product_fields(cells), cells.text("kind")
    if parent := cells.code("group_id"):
        options = cells.row.get(OPTIONS, {})
        return Record(line, fields, options, parent, is_variant=kind == "variant", is_addition=kind != "variant")
    if (product_type := cells.text("type")) and fields.setdefault("category", product_type) != product_type:
        fields.setdefault("attributes", {})["type"] = product_type
    fields["shop_platform"] = "shopify"
    if own_id := fields.get("id") or fields.get("handle"):
        fields["id"] = own_id
    return Record(line, fields, group=own_id)


SHOPIFY_JSON = Platform(
    "Shopify",
    lambda keys: False,
    _record,
    fold_parts,
    names={"producttype": "type", "type": "type", "onlinestoreurl": "url", "kind": "kind"},
    bookkeeping="^(has|requires|is(?!bn)|tracks|variant(?!s$)|giftcard|legacy|combined|default|mediacount|typename|"
    "publication|resource|featured|optionvalues|cursor|content$)",
    decimal="point",
    recognises_row=_recognises_row,
    reshape=_reshape,
)
