"""Odoo's product export, with labels in the user's language or technical field names.

A product's further attribute lines, values and tags follow it on rows that are otherwise empty.
"""

import re
from collections.abc import Iterator, Set

from ..records.cells import Cells, as_list, as_text
from ..records.columns import ATTRIBUTE, IGNORE, attribute_name
from ..records.ids import made_up_ids
from ..records.record import Record, Skipped
from ..records.variants import fold_parts
from .generic import generic_record
from .platform import Platform

_REFERENCES = "internalreference defaultcode internereferenz referenceinterne referenciainterna riferimentointerno"
_TYPES = (
    "producttype type detailedtype produktart produkttyp typedeproduit typedarticle tipodeproducto tipologiaprodotto"
)
_OWN_COLUMNS = {"salesprice", "listprice", "quantityonhand", "canbesold", "unitofmeasure", "externalid", "categid"}


def _recognises(keys: Set[str]) -> bool:
    has_reference = not keys.isdisjoint(_REFERENCES.split())
    return (has_reference and not keys.isdisjoint({*_OWN_COLUMNS, *_TYPES.split()})) or keys >= {
        "externalid",
        "salesprice",
    }


def _record(line: int, cells: Cells) -> Record:
    cells.rewrite("category", lambda text: re.sub(r"^(All|Alle|Tous|Todos)( / Saleable)?( / |$)", "", text))
    cells.by_field["images"] = [
        cell for cell in cells.by_field.get("images", []) if "." in as_text(cell[1])
    ]  # not base64
    if re.match("(?i)serv|consum|dienst|verbrauch|consomm", cells.text("kind")):  # stock is not counted
        cells.put("stock_quantity", None)
    continues = {"name", "id", "sku"}.isdisjoint(cells.by_field) and "product" in cells.carried
    name = cells.carried["attribute"] = cells.text("attributename") or (continues and cells.carried.get("attribute"))
    if name and (values := as_list(cells.text("attributevalues"), ",")):
        cells.put(ATTRIBUTE + attribute_name(name), values)
    record = generic_record(line, cells)
    priced = not {"price", "gtin"}.isdisjoint(record.fields)  # a product that lacks its name
    record.is_addition = not {"name", "id"} & record.fields.keys() and (bool(name) or continues) and not priced
    if not record.is_addition:
        cells.carried["product"] = f"line {line}"
        if "id" not in cells.by_field:  # references need not be unique
            record.fields |= {"base_id": record.fields.pop("id", None), "aliases": made_up_ids(record.fields)}
    record.group = cells.carried.get("product", "(none)")
    return record


def _fold(group: str, records: list[Record]) -> Iterator[Record | Skipped]:
    lists: dict[str, list[str]] = {}
    for record in records:
        for name, values in record.fields.get("attributes", {}).items():
            if isinstance(values, list) and lists.setdefault(name, values) is not values:
                lists[name] += values  # in place: the first row to have an attribute is the one that counts
    return fold_parts(group, records)


ODOO = Platform(
    "Odoo",
    _recognises,
    _record,
    _fold,
    names={
        **dict.fromkeys(_REFERENCES.split(), "sku"),
        **dict.fromkeys(_TYPES.split(), "kind"),
        **dict.fromkeys(("listprice", "lstprice", "publicprice"), "price"),
        **dict.fromkeys(("categid", "websiteproductcategory"), "category"),
        **dict.fromkeys(("salesdescription", "descriptionsale", "ecommercedescription"), "description"),
        **dict.fromkeys(("canbesold", "saleok", "websitepublished"), "active"),
        **dict.fromkeys(("productattributesattribute", "attributelineidsattributeid"), "attributename"),
        **dict.fromkeys(("productattributesvalues", "attributelineidsvalueids"), "attributevalues"),
        **dict.fromkeys(("descriptionforthewebsite", "websitedescription"), "description"),
        "standardprice": "cost",
        "qtyavailable": "stock_quantity",
        "websiteurl": "url",
        "vendor": IGNORE,
    },
    bookkeeping="^(activit|favorite|responsible|forecast|unitofmeasure|uom|mengeneinheit|route|canbe|customer|invoic|"
    "auslieferung|durchlauf)|leadtime",
    rows_have_ids=False,
)
