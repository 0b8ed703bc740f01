"""WooCommerce's product CSV: a variation is a row that names its parent."""

import re
from collections.abc import Set
from typing import Any

from ...files.notation import flag
from ...model.product import category_path
from ..records.cells import Cells, as_list, plain
from ..records.columns import attribute_name, meaning
from ..records.fields import product_fields
from ..records.ids import made_up_ids, sku_was_unread
from ..records.record import Record
from ..records.variants import fold_family
from .platform import Platform
from .woocommerce_header import is_translated_export, translated_header

_STATUSES = {"-1": "draft", "0": "private", "2": "pending"}


def _recognises(keys: Set[str]) -> bool:
    return bool(keys & {"visibilityincatalog", "attribute1values"}) or keys >= {"type", "regularprice", "parent"}


def _record(line: int, cells: Cells) -> Record:
    for name in ("description", "summary"):
        cells.rewrite(name, lambda text: text.replace("\\n", "\n"))
    cells.rewrite("category", lambda text: tuple(category_path(plain(path)) for path in as_list(text, ",")))
    cells.rewrite("active", lambda text: _STATUSES.get(text.removeprefix("'"), text))
    cells.hide_if("visibility", "hidden", "catalog")
    cells.rewrite("stock_quantity", lambda text: "" if text == "parent" else text.removeprefix("'"))
    fields, kind = product_fields(cells), cells.text("type").lower()
    if own_id := fields.get("id") or fields.get("sku"):
        fields["id"] = own_id
    attributes: dict[str, Any] = {}
    for number in (found[1] for key in cells.by_field if (found := re.fullmatch(r"attribute(\d+)name", key))):
        values = as_list(cells.text(f"attribute{number}values"), r",(?!\d)|\|")
        shown = flag(cells.text(f"attribute{number}visible")) is not False
        name = attribute_name(plain(cells.text(f"attribute{number}name")))
        if values and ("variation" in kind or (shown and meaning(name).field not in ("cost", "vendor_id", "margin"))):
            attributes[name] = values[0] if len(values) == 1 else values
    if "variation" in kind:
        return Record(line, fields, attributes, cells.code("group_id") or "(none)", is_variant=True)
    fields["attributes"] = fields.get("attributes", {}) | attributes
    fields["members"] = as_list(cells.text("members"), ",")
    if cells.code("id"):
        fields["shop_platform"] = "woocommerce"
    elif sku_was_unread(cells):
        fields["aliases"] = made_up_ids(fields)
    sku = fields.get("sku")
    return Record(line, fields, group=own_id and f"id:{own_id}", claims={sku: {}} if sku else {})


WOOCOMMERCE = Platform(
    "WooCommerce",
    _recognises,
    _record,
    fold_family,
    names={
        "visibilityincatalog": "visibility",
        "externalurl": "url",
        "metawccogcost": "cost",
        "groupedproducts": "members",
    },
    own=r"type|attribute\d+(name|values|visible)",
    bookkeeping=r"^(attribute\d|isfeatured|allowcustomer|buttontext|swatches|bundle)",
    recognises_row=is_translated_export,
    header=translated_header,
)
