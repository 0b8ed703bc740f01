"""Odoo's product export, with labels in the user's language or technical field names.

A product's further attribute lines follow it on rows that are otherwise empty.
"""

import re
from collections.abc import Set

from ..records.cells import Cells, as_list, as_text
from ..records.columns import ATTRIBUTE, IGNORE, attribute_name
from ..records.ids import made_up_ids
from ..records.record import Record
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
    if name := cells.text("attributename"):
        cells.put(ATTRIBUTE + attribute_name(name), as_list(cells.text("attributevalues"), ","))
    record = generic_record(line, cells)
    record.is_addition = bool(name) and not {"name", "id"} & record.fields.keys()
    if not record.is_addition:
        cells.carried["product"] = f"line {line}"
        if "id" not in cells.by_field:  # references need not be unique
            record.fields |= {"base_id": record.fields.pop("id", None), "aliases": made_up_ids(record.fields)}
    record.group = cells.carried.get("product", "(none)")
    return record


ODOO = Platform(
    "Odoo",
    _recognises,
    _record,
    fold_parts,
    names={
        **dict.fromkeys(_REFERENCES.split(), "sku"),
        **dict.fromkeys(_TYPES.split(), "kind"),
        **dict.fromkeys(("listprice", "lstprice", "publicprice"), "price"),
        **dict.fromkeys(("categid", "websiteproductcategory"), "category"),
        **dict.fromkeys(("salesdescription", "descriptionsale", "ecommercedescription"), "description"),
        **dict.fromkeys(("canbesold", "saleok", "websitepublished"), "active"),
        **dict.fromkeys(("productattributesattribute", "attributelineidsattributeid"), "attributename"),
        **dict.fromkeys(("productattributesvalues", "attributelineidsvalueids"), "attributevalues"),
        "standardprice": "cost",
        "qtyavailable": "stock_quantity",
        "websiteurl": "url",
        "vendor": IGNORE,
    },
    bookkeeping="^(activit|favorite|responsible|forecast|unitofmeasure|uom|mengeneinheit|route|canbe|customer|invoic|"
    "auslieferung|durchlauf)|leadtime",
    rows_have_ids=False,
)
