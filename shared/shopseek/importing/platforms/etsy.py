"""Etsy's listings CSV: one row a listing, with its choices and all their SKUs as lists, and no id."""

from collections.abc import Set

from ... import limits
from ..records.cells import Cells, as_list
from ..records.columns import attribute_name
from ..records.fields import product_fields
from ..records.record import Record
from ..records.variants import fold_generic
from .platform import Platform


def _recognises(keys: Set[str]) -> bool:
    return "variation1values" in keys or keys >= {"title", "currencycode", "materials", "image1"}


def _record(line: int, cells: Cells) -> Record:
    cells.rewrite("tags", lambda text: text.replace("_", " "))
    fields = product_fields(cells)
    lists = {"materials": cells.text("materials").replace("_", " ")}
    for number in (1, 2):
        if name := cells.text(f"variation{number}name") or cells.text(f"variation{number}type"):
            lists[name] = cells.text(f"variation{number}values")
    choices = {attribute_name(name): as_list(text, ",") for name, text in lists.items() if text}
    fields["attributes"] = fields.get("attributes", {}) | choices
    # Listings may share a SKU, so it is only the base of an id.
    if len(sku := fields.get("sku", "")) <= limits.ID_CHARACTERS:
        fields["base_id"] = sku
    if len(skus := as_list(sku, ",")) > 1:  # the file does not say which choice each belongs to
        fields["variants"] = [{"sku": one} for one in dict.fromkeys(skus)]
        del fields["sku"]
    return Record(line, fields)


ETSY = Platform("Etsy", _recognises, _record, fold_generic, own=r"materials|variation\d(type|name|values)")
