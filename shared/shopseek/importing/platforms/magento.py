"""Magento's product CSV: a configurable product is a row that lists its children's SKUs."""

import re
from collections.abc import Set

from ...model.product import category_path
from ..records.cells import Cells, as_list, as_text
from ..records.columns import ATTRIBUTE, IGNORE
from ..records.fields import product_fields
from ..records.record import Record
from ..records.variants import fold_family
from .platform import Platform


def _recognises(keys: Set[str]) -> bool:
    own = {"attributesetcode", "configurablevariations", "productonline", "storeviewcode"}
    return "sku" in keys and bool(keys & own)


def _record(line: int, cells: Cells) -> Record:
    cells.rewrite("category", _categories)
    cells.rewrite("active", lambda text: "0" if text == "2" else text)
    if cells.text("managestock") == "0" and cells.text("useconfigmanagestock") != "1":  # stock is not counted
        cells.put("stock_quantity", None)
        cells.put("in_stock", True)
    for name, value in _pairs(cells.text("additionalattributes")).items():
        target = MAGENTO.meaning(name).field
        choices = as_list(value, r"\|") if "|" in value and target.startswith(ATTRIBUTE) else value
        cells.by_field.setdefault(target, []).append((name, choices))
    fields = product_fields(cells)
    if not (sku := fields.get("sku")):
        raise ValueError("the row has no sku")
    fields["id"] = sku
    if "handle" in fields:
        fields["shop_platform"] = "magento"
    fields["members"] = [member.partition("=")[0] for member in as_list(cells.text("associatedskus"), ",")]
    if images := [image for image in fields.pop("images", []) if image != "no_selection"]:
        fields["images"] = images
    unlisted = cells.text("visibility").lower() in ("not visible individually", "catalog", "1", "2")
    children = [_pairs(child) for child in cells.text("configurablevariations").split("|")]
    claims = {child.pop("sku"): child for child in children if "sku" in child}
    for child in claims.values():
        for name in ("price", "image", "display", "default"):
            child.pop(name, None)
    store_view = cells.text("storeviewcode") or None
    return Record(line, fields, group=sku, claims=dict(claims), store_view=store_view, unlisted=unlisted)


def _categories(text: str) -> tuple[str, ...]:
    """`Default Category/Men/Tops,Default Category/Sale`: the first level is the store's root, which nobody sees."""
    paths = [[level.replace("\\/", "/") for level in re.split(r"(?<!\\)/", path)] for path in as_list(text, r",(?! )")]
    return tuple(category_path(" > ".join(levels[1:])) for levels in paths if len(levels) > 1)


def _pairs(text: str) -> dict[str, str]:
    pairs = (pair.partition("=") for pair in re.split(r",(?=\w+=)", text))
    return {name.strip().lower(): as_text(value.replace('"|"', "|").strip('"')) for name, _, value in pairs if value}


MAGENTO = Platform(
    "Magento",
    _recognises,
    _record,
    fold_family,
    names={
        "productonline": "active",
        "urlkey": "handle",
        "producttype": IGNORE,
        "smallimage": IGNORE,
        "thumbnailimage": IGNORE,
    },
    own="visibility|additionalattributes|configurablevariations|storeviewcode|associatedskus|(useconfig)?managestock",
    bookkeeping="^(attributeset|productwebsites|website|urlpath|new(s?from|s?to)|display|map|msrp|gift|"
    "pagelayout|productoptions|useconfig|allow|notify|manage|enable|isdecimal|isreturnable|configurable|bundle|"
    "associated|hasoptions|requiredoptions|optionscontainer|customoptions|hidefrom|deferred|links|samples|"
    "weighttype|skutype|shipment)|label(s)?$|position$",
    decimal="point",
    dates="month-first",
)
