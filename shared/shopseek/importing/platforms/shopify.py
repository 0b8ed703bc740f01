"""Shopify's product CSV: one row per variant or image, grouped by handle."""

import re
from collections.abc import Iterator, Set

from ...files import column_key, flag
from ...model.product import category_path
from ..records.cells import Cells, as_urls
from ..records.columns import ATTRIBUTE, attribute_name
from ..records.fields import product_fields
from ..records.record import Record, Skipped
from ..records.variants import VARIANT_FIELDS, images_of, shared_fields, with_variants
from .platform import Platform


def _recognises(keys: Set[str]) -> bool:
    variant_columns = keys & {"option1value", "variantprice", "variantsku", "imagesrc"}
    return "urlhandle" in keys or ("handle" in keys and bool(variant_columns))


def _record(line: int, cells: Cells) -> Record:
    fields = product_fields(cells)
    if not (handle := cells.code("handle") or re.sub(r"\W+", "-", fields.get("name", "").lower()).strip("-")):
        raise ValueError("the row has no handle")
    fields |= {"id": handle, "handle": handle, "shop_platform": "shopify"}
    own_images = (
        value for column, value in cells.by_field.get("images", ()) if column_key(column).startswith("variant")
    )
    if image := next((url for value in own_images for url in as_urls(value)), None):
        fields["image"] = image
    if (kind := category_path(cells.text("type"))) and fields.setdefault("category", kind) != kind:
        fields.setdefault("attributes", {})["type"] = kind
    untracked = "tracker" in cells.columns and not cells.text("tracker")
    if untracked or cells.text("policy").lower() == "continue" or flag(cells.text("policy")):
        fields["in_stock"] = True
    if untracked:
        fields.pop("stock_quantity", None)
    # Only a product's first row names its options, so they are keyed by number until the rows are merged.
    options = {str(n): [cells.text(f"option{n}name"), cells.text(f"option{n}value")] for n in (1, 2, 3)}
    is_variant = any(value for _, value in options.values()) or bool(fields.keys() & {"price", "sku"})
    return Record(line, fields, options, handle, is_variant)


def _fold(handle: str, records: list[Record]) -> Iterator[Record | Skipped]:
    """The row with the title describes the product and is its first variant; others add variants or only images."""
    head = next((record for record in records if "name" in record.fields), records[0])
    names = {n: attribute_name(name) or f"option {n}" for n, (name, _) in head.options.items()}
    variants: dict[str, Record] = {}
    for record in filter(lambda record: record.is_variant, records):
        options = {names[n]: v for n, (_, v) in record.options.items() if v and v.lower() != "default title"}
        own = {name: record.fields[name] for name in (*VARIANT_FIELDS, "image") if name in record.fields}
        variant = Record(record.line, own, options)
        if (first := variants.setdefault(repr((options, own.get("sku"))), variant)) is not variant:
            yield Skipped(record, f"repeats the variant of {handle!r} on line {first.line}")
    fields = head.fields | {"images": images_of(records)}
    fields.pop("image", None)
    if len(variants) < 2 and not any(variant.options for variant in variants.values()):
        yield Record(head.line, fields | next((variant.fields for variant in variants.values()), {}))
    else:
        yield with_variants(Record(head.line, shared_fields(fields)), list(variants.values()))


SHOPIFY = Platform(
    "Shopify",
    _recognises,
    _record,
    _fold,
    names={
        "type": "type",
        "producttype": "type",
        "customproducttype": "type",
        "standardproducttype": "category",
        "standardizedproducttype": "category",
        "variantinventorytracker": "tracker",
        "inventorytracker": "tracker",
        "variantinventorypolicy": "policy",
        "inventorypolicy": "policy",
        "continuesellingwhenoutofstock": "policy",
        "variantbarcodes": "gtin",
        "barcodes": "gtin",
        "googleshoppinggender": ATTRIBUTE + "gender",
        "googleshoppingmpn": ATTRIBUTE + "mpn",
    },
    own=r"option[123](name|value)",
    bookkeeping="^(variant(?!sku|price|compareatprice|barcode|image|inventoryqty|cost)|included|giftcard|chargetax|"
    "image(position|alt)|weight(value|unit)|unitprice|packed|command|row$|toprow)|metafields",
    decimal="point",
)
