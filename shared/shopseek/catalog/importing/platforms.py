"""What Shopify, WooCommerce and Magento exports do differently from a plain table, told by their column names."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...files import column_key, flag
from ...files.row import DateOrder, DecimalMark
from ..product import category_path
from . import folding
from .columns import ATTRIBUTE, IGNORE, Meaning, attribute_name, meaning
from .fields import Cells, product_fields
from .record import Record
from .text import as_list, as_text, plain

_OPTION_NAMES = {"color", "colour", "size", "material", "pattern", "flavor", "flavour", "scent", "style", "capacity"}
_OPTION_NAMES |= {
    "gender",
    "age_group",
    "age group",
    "finish",
    "length",
    "width",
    "storage",
    "farbe",
    "größe",
    "taille",
}


@dataclass(frozen=True)
class Platform:
    name: str
    record: Callable[[int, Cells], Record]
    fold: folding.Fold
    names: Mapping[str, str] = field(default_factory=dict)  # column keys to fields, some of them the platform's own
    own: str = "(?!)"  # column keys that `record` reads under that very key
    bookkeeping: str = "(?!)"
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None

    def meaning(self, column: str) -> Meaning:
        key = column_key(column)
        if key in self.names:
            return Meaning(self.names[key])
        if re.fullmatch(self.own, key):
            return Meaning(key)
        if custom := re.fullmatch(r"(?i)(.+?) \(\w+\.metafields\.(?!mm-google|shopify--).*\)|meta: ([^_].*)", column):
            found = meaning(custom[1] or custom[2])
            return Meaning(found.field, found.rank + 200)
        return Meaning(IGNORE) if re.search(self.bookkeeping, key) else meaning(column)


def detect(keys: Collection[str]) -> Platform:
    def has(*names: str) -> bool:
        return any(name in keys for name in names)

    if has("urlhandle") or (has("handle") and has("option1value", "variantprice", "variantsku", "imagesrc")):
        return SHOPIFY
    if has("visibilityincatalog", "attribute1values") or (has("type") and has("regularprice") and has("parent")):
        return WOOCOMMERCE
    if has("sku") and has("attributesetcode", "configurablevariations", "productonline", "storeviewcode"):
        return MAGENTO
    return GENERIC


def _generic(line: int, cells: Cells) -> Record:
    fields = product_fields(cells)
    if own_id := fields.get("id") or fields.get("sku") or cells.code("handle"):
        fields["id"] = own_id
    options = {name: value for name, value in fields.get("attributes", {}).items() if name in _OPTION_NAMES}
    group = cells.code("group_id")
    if group in ("", "0", own_id):
        named_by_sku = "group_id" in cells.columns and fields.get("sku", own_id) != own_id
        return Record(line, fields, options, own_id or None, claims={fields["sku"]: {}} if named_by_sku else {})
    return Record(line, fields, options, group, is_variant=True)


def _shopify(line: int, cells: Cells) -> Record:
    fields = product_fields(cells)
    if not (handle := cells.code("handle") or re.sub(r"\W+", "-", fields.get("name", "").lower()).strip("-")):
        raise ValueError("the row has no handle")
    fields["id"] = handle
    if (kind := category_path(cells.text("type"))) and fields.setdefault("category", kind) != kind:
        fields.setdefault("attributes", {})["type"] = kind
    untracked = "tracker" in cells.columns and not cells.text("tracker")
    if untracked or cells.text("policy").lower() == "continue" or flag(cells.text("policy")):
        fields["in_stock"] = True
    if untracked:
        fields.pop("stock_quantity", None)
    # Only a product's first row names its options, so they go by number until the rows are folded.
    options = {str(n): [cells.text(f"option{n}name"), cells.text(f"option{n}value")] for n in (1, 2, 3)}
    is_variant = any(value for _, value in options.values()) or "price" in fields or "sku" in fields
    return Record(line, fields, options, handle, is_variant)


def _woocommerce(line: int, cells: Cells) -> Record:
    for name in ("description", "summary"):
        cells.rewrite(name, lambda text: text.replace("\\n", "\n"))
    cells.rewrite("category", lambda text: tuple(category_path(plain(path)) for path in as_list(text, ",")))
    cells.rewrite("active", lambda text: "0" if "-" in text or text == "2" else text)  # a draft is -1, written '-1
    cells.rewrite("stock_quantity", lambda text: "" if text == "parent" else text.removeprefix("'"))
    fields, kind = product_fields(cells), cells.text("type").lower()
    if own_id := fields.get("id") or fields.get("sku"):
        fields["id"] = own_id
    if cells.text("visibility").lower() in ("hidden", "catalog"):
        fields["active"] = False
    attributes: dict[str, Any] = {}
    for number in (found[1] for key in cells.by_field if (found := re.fullmatch(r"attribute(\d+)name", key))):
        values = as_list(cells.text(f"attribute{number}values"), r",(?!\d)|\|")
        shown = flag(cells.text(f"attribute{number}visible")) is not False
        name = attribute_name(cells.text(f"attribute{number}name"))
        if values and ("variation" in kind or (shown and meaning(name).field not in ("cost", "vendor_id", "margin"))):
            attributes[name] = values[0] if len(values) == 1 else values
    if "variation" in kind:
        return Record(line, fields, attributes, cells.code("group_id") or "(none)", is_variant=True)
    fields["attributes"] = fields.get("attributes", {}) | attributes
    sku = fields.get("sku")
    return Record(line, fields, group=own_id and f"id:{own_id}", claims={sku: {}} if sku else {})


def _magento(line: int, cells: Cells) -> Record:
    cells.rewrite("category", _magento_categories)
    cells.rewrite("active", lambda text: "0" if text == "2" else text)
    for name, value in _magento_pairs(cells.text("additionalattributes")).items():
        target = MAGENTO.meaning(name).field
        choices = value.split("|") if "|" in value and target.startswith(ATTRIBUTE) else value
        cells.by_field.setdefault(target, []).append((name, choices))
    fields = product_fields(cells)
    if not (sku := fields.get("sku")):
        raise ValueError("the row has no sku")
    fields["id"] = sku
    if images := [image for image in fields.pop("images", []) if image != "no_selection"]:
        fields["images"] = images
    unlisted = cells.text("visibility").lower() in ("not visible individually", "catalog", "1", "2")
    children = [_magento_pairs(child) for child in cells.text("configurablevariations").split("|")]
    claims = {child.pop("sku"): child for child in children if "sku" in child}
    for child in claims.values():
        for name in ("price", "image", "display", "default"):
            child.pop(name, None)
    store_view = cells.text("storeviewcode") or None
    return Record(line, fields, group=sku, claims=dict(claims), store_view=store_view, unlisted=unlisted)


def _magento_categories(text: str) -> tuple[str, ...]:
    """`Default Category/Men/Tops,Default Category/Sale`: the first level is the store's root, which nobody sees."""
    paths = [[level.replace("\\/", "/") for level in re.split(r"(?<!\\)/", path)] for path in as_list(text, r",(?! )")]
    return tuple(category_path(" > ".join(levels[1:])) for levels in paths if len(levels) > 1)


def _magento_pairs(text: str) -> dict[str, str]:
    pairs = (pair.partition("=") for pair in re.split(r",(?=\w+=)", text))
    return {name.strip().lower(): as_text(value.replace('"|"', "|").strip('"')) for name, _, value in pairs if value}


GENERIC = Platform("generic", _generic, folding.fold_generic)
SHOPIFY = Platform(
    "Shopify",
    _shopify,
    folding.fold_shopify,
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
WOOCOMMERCE = Platform(
    "WooCommerce",
    _woocommerce,
    folding.fold_family,
    names={"visibilityincatalog": "visibility", "externalurl": "url", "metawccogcost": "cost"},
    own=r"type|attribute\d+(name|values|visible)",
    bookkeeping=r"^(attribute\d|isfeatured|allowcustomer|groupedproducts|buttontext|swatches|bundle)",
)
MAGENTO = Platform(
    "Magento",
    _magento,
    folding.fold_family,
    names={"productonline": "active", "producttype": IGNORE, "smallimage": IGNORE, "thumbnailimage": IGNORE},
    own="visibility|additionalattributes|configurablevariations|storeviewcode",
    bookkeeping="^(attributeset|productwebsites|website|urlkey|urlpath|new(s?from|s?to)|display|map|msrp|gift|"
    "pagelayout|productoptions|useconfig|allow|notify|manage|enable|isdecimal|isreturnable|configurable|bundle|"
    "associated|hasoptions|requiredoptions|optionscontainer|customoptions|hidefrom|deferred|links|samples|"
    "weighttype|skutype|shipment)|label(s)?$|position$",
    decimal="point",
    dates="month-first",
)
