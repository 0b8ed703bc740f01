"""Shopware's product CSV: in version 6 a variant names its parent's id, and in version 5 its main variant's number."""

import re
from collections.abc import Iterator, Set

from ..records.cells import Cells, as_list
from ..records.fields import product_fields
from ..records.ids import made_up_ids
from ..records.record import Record, Skipped
from ..records.variants import fold_family, shared_fields, with_variants
from .platform import Platform, options_of


def _recognises(keys: Set[str]) -> bool:
    own = {"pricegross", "pricenet", "covermediaurl", "optionids", "translationsdefaultname"}
    return ("productnumber" in keys and bool(keys & own)) or keys >= {"ordernumber", "mainnumber"}


def _record(line: int, cells: Cells) -> Record:
    if "mainnumber" in cells.columns:
        return _version_5(line, cells)
    cells.rewrite("category", lambda text: tuple(as_list(text, r"\|")))
    fields = product_fields(cells)
    if "id" in fields:
        fields["shop_platform"] = "shopware"
    if own_id := fields.get("id") or fields.get("sku"):
        fields["id"] = own_id
    parent = cells.code("group_id")
    return Record(line, fields, group=parent or own_id, is_variant=bool(parent))


def _version_5(line: int, cells: Cells) -> Record:
    cells.by_field["brand"] = cells.by_field.pop("vendor_id", [])  # `supplier` is the manufacturer
    cells.by_field["stock_quantity"] = cells.by_field.pop("in_stock", [])
    if long := cells.text("descriptionlong"):
        cells.put("description", long)
    fields = product_fields(cells)
    options = options_of(dict(re.findall(r"(?<![^:|])([^:|]++):([^|]+)", cells.text("configuratoroptions"))))
    fields["base_id"] = main = cells.code("mainnumber") or fields.get("sku")
    fields["aliases"] = made_up_ids(fields)
    return Record(line, fields, options, main, is_variant=True)


def _fold(group: str, records: list[Record]) -> Iterator[Record | Skipped]:
    main = next((record for record in records if record.fields.get("sku") == group), records[0])
    if "base_id" not in main.fields:
        yield from fold_family(group, records)
    elif len(records) == 1 and not main.options:
        yield main
    else:
        yield with_variants(Record(main.line, shared_fields(main.fields) | {"active": True}), records)


SHOPWARE = Platform(
    "Shopware",
    _recognises,
    _record,
    _fold,
    names={
        "ordernumber": "sku",
        "covermediaurl": "images",
        "media": "images",
        "translationsdefaultname": "name",
        "translationsdefaultdescription": "description",
        "pricedefaultgross": "price",
        "listpricegross": "original_price",
        "priceek": "price",  # EK is the default customer group, not a purchase price
        "pseudopriceek": "original_price",
        "purchasepricesnet": "cost",
    },
    own="mainnumber|descriptionlong|configuratoroptions",
    attributes="(width|height|length|weight|manufacturernumber)$",
    decimal="point",
)
