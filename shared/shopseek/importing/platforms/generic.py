"""Any table or feed from no known platform. Rows that share a group id may be variants."""

import re

from ..languages import translated
from ..records.cells import Cells
from ..records.fields import product_fields
from ..records.ids import made_up_ids
from ..records.record import Record
from ..records.variants import fold_generic
from .platform import Platform

_IDENTIFYING = ("id", "sku", "gtin", "brand")
_OPTION_NAMES = {
    *"color colour size material pattern flavor flavour scent style capacity gender age_group finish".split(),
    *"length width storage".split(),
    "age group",
}


def generic_record(line: int, cells: Cells) -> Record:
    fields = product_fields(cells)
    # A catalog may date from when translated column names were not read, and its ids must stay.
    if unread := {
        name for name in _IDENTIFYING if name in cells.by_field and translated("columns", cells.column(name))
    }:
        if "id" in unread and "sku" in fields and "sku" not in unread and "group_id" not in cells.columns:
            fields["id"] = fields["sku"]
        elif "id" in unread or "id" not in fields:
            fields["aliases"] = [*filter(None, map(fields.get, ("sku", "handle"))), *made_up_ids(fields)]
    if own_id := fields.get("id") or fields.get("sku") or fields.get("handle"):
        fields["id"] = own_id
    options = {name: value for name, value in fields.get("attributes", {}).items() if _is_option(name)}
    group = cells.code("group_id")
    if group in ("", "0", own_id):
        named_by_sku = "group_id" in cells.columns and fields.get("sku", own_id) != own_id
        return Record(line, fields, options, own_id or None, claims={fields["sku"]: {}} if named_by_sku else {})
    return Record(line, fields, options, group, is_variant=True)


def _is_option(name: str) -> bool:
    return name in _OPTION_NAMES or translated("words", name) == "options"


def _record(line: int, cells: Cells) -> Record | None:
    """A price list that opens with a heading on a row of its own is in sections, and each heading is a category."""
    if cells.carried.get("section") != "":
        if heading := _heading(cells):
            cells.carried["section"] = heading
            return None
        if section := cells.carried.setdefault("section", ""):
            cells.put("category", (section,))
    return generic_record(line, cells)


def _heading(cells: Cells) -> str | None:
    if cells.partial and not {"id", "sku", "name"}.isdisjoint(cells.by_field):
        return None
    if "category" in cells.columns or {"price", "original_price"}.isdisjoint(cells.columns):
        return None
    filled = [value for value in cells.row.values() if value != ""]
    if len(filled) != 1 or not isinstance(text := filled[0], str) or not re.search(r"[^\W\d]{2}", text):
        return None
    is_code = re.search(r"\d", text) and " " not in text
    # With only a name and a price, a heading cannot be told from a product that has no price.
    return None if is_code or (len(cells.row) < 3 and "name" in cells.by_field) else text


GENERIC = Platform("generic", lambda _: True, _record, fold_generic)
