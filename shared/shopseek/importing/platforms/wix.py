"""Wix's product CSV, classic or new: rows share a handle, and `fieldType` says what each one is."""

import re
from collections.abc import Set

from ..records.cells import Cells, as_list, plain
from ..records.fields import product_fields
from ..records.prices import apply_discount
from ..records.record import Record
from ..records.variants import fold_parts
from .platform import Platform, options_of


def _recognises(keys: Set[str]) -> bool:
    return "fieldtype" in keys and bool(keys & {"handleid", "handle"})


def _record(line: int, cells: Cells) -> Record:
    kind, group = cells.text("fieldtype").lower(), cells.code("handleid") or cells.code("group_id")
    if not group:
        raise ValueError("the row has no handle")
    if kind == "product":
        names = {number: cells.text(f"productoptionname{number}") for number in range(1, 7)}
        discount = (cells.text("discountmode").lower(), cells.number("discountvalue"))
        cells.carried[group] = (cells.number("price"), discount, {n: name for n, name in names.items() if name})
    price, (mode, off), names = cells.carried.get(group, (None, ("", None), {}))
    if kind == "variant" and price is not None and "price" not in cells.by_field and "surcharge" in cells.columns:
        cells.put("price", round(price + (cells.number("surcharge") or 0), 2))
    apply_discount(cells, amount=off if mode == "amount" else None, percent=off if mode == "percent" else None)
    cells.rewrite("category", lambda text: tuple(as_list(text, ";")))
    cells.rewrite("images", lambda text: [_image_url(image) for image in as_list(text, ";")])
    fields = product_fields(cells)
    if kind == "media":
        return Record(line, {"images": fields.get("images", [])}, group=group, is_addition=True)
    choices = {
        cells.text(f"productoptionname{n}") or names.get(n, ""): as_list(_choices(cells, n), ";") for n in range(1, 7)
    }
    if kind == "variant":
        options = options_of({name: values[0] for name, values in choices.items() if values})
        return Record(line, fields, options, group, is_variant=True)
    offered = {name.lower(): values for name, values in choices.items() if name and values}
    fields["attributes"] = fields.get("attributes", {}) | offered
    if sections := cells.numbered("additionalinfotitle{}", "additionalinfodescription{}"):
        fields["features"] = [f"{title}: {plain(text)}" for title, text in sections.items()]
    fields["base_id"] = fields.get("sku") or cells.code("group_id")
    return Record(line, fields, group=group)


def _choices(cells: Cells, number: int) -> str:
    text = cells.text(f"productoptiondescription{number}") or cells.text(f"productoptionchoices{number}")
    return re.sub(r"#[\da-fA-F]{3,8}:", "", text)  # a colour is `#ff0000:Red`


def _image_url(image: str) -> str:
    """An export names a picture only by its file in Wix's media store."""
    return f"https://static.wixstatic.com/media/{image}" if re.fullmatch(r"[\w~.]+", image) else image


WIX = Platform(
    "Wix",
    _recognises,
    _record,
    fold_parts,
    names={"handle": "group_id", "collection": "category", "plaindescription": "description", "media": "images"},
    own=r"handleid|fieldtype|surcharge|discount(mode|value)|productoption(name|description|choices)\d|additionalinfo\w+",
    attributes="weight|ribbon",
    decimal="point",
    rows_have_ids=False,
)
