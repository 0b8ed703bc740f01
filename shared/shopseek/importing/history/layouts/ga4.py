"""Google Analytics 4 events from BigQuery: JSON with nested `items` and `event_params`, or a flat table of them."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ....errors import InvalidInput
from ....files import column_key
from ..layout import OTHER, Cell, Cells, Layout, Skipped, Values, flattened, objects
from ..lines import EMAIL

_TYPES = {
    "viewitem": "view",
    "selectitem": "click",
    "addtocart": "cart",
    "addtowishlist": "favorite",
    "purchase": "purchase",
    "refund": "refund",
    "search": "search",
    "viewsearchresults": "search",
}
_MICROSECONDS = re.compile(r"(\d(?:[,.\s]?\d{3}){5})(?:\.0)?")  # 16 digits, which a spreadsheet may have grouped
_SHOPIFY_ITEM = re.compile(r"shopify_[A-Z]{2}_(\d+)_(\d+)")  # as Shopify's Google channel names a variant


def _items(event: Values) -> Iterator[Values]:
    shared = flattened(event)
    for parameter in _repeated(event, "event_params"):
        typed = parameter.get("value")  # {"string_value": null, "int_value": 3, ...}
        held = typed.values() if isinstance(typed, dict) else [typed]
        shared[f"event_params.{parameter.get('key')}"] = next((value for value in held if value is not None), None)
    for item in _repeated(event, "items") or [{}]:
        yield {column: value for column, value in (shared | flattened(item, "items.")).items() if value != "(not set)"}


def _repeated(event: Values, name: str) -> list[dict[str, Any]]:
    """A table holds a repeated field as JSON text."""
    if not isinstance(text := event.get(name), str) or not text:
        return objects(event, name)
    try:
        parsed = json.loads(text)
    except (ValueError, RecursionError):
        raise InvalidInput("is not valid JSON", name) from None
    return objects(parsed if isinstance(parsed, dict) else {name: parsed}, name)


def _adjust(cells: Cells) -> None:
    if "type" not in cells:
        raise InvalidInput("is empty", "event_name")
    kind = _TYPES.get(column_key(str(cells["type"].value)))
    if not kind or ("query" in cells and EMAIL.search(str(cells["query"].value))):
        raise Skipped(OTHER)
    cells["type"] = cells["type"]._replace(value=kind)
    if kind not in ("cart", "purchase"):
        cells.pop("quantity", None)
    if (time := cells.get("timestamp")) and (micros := _MICROSECONDS.fullmatch(str(time.value))):
        cells["timestamp"] = time._replace(value=int(re.sub(r"\D", "", micros[1])) // 1000)
    if (item := cells.get("product_id")) and (found := _SHOPIFY_ITEM.fullmatch(str(item.value))):
        # The whole name stays the first to try, since a catalog from a Google feed has it as the id.
        cells["variant_id"], cells["sku"] = Cell(item.column, found[2]), Cell(item.column, found[1])


GA4 = Layout(
    "GA4 events",
    recognises=lambda keys: "eventname" in keys and bool(keys & {"userpseudoid", "eventtimestamp", "eventdate"}),
    columns={
        "type": "eventname",
        "timestamp": "eventtimestamp eventtime timestamp eventdate date",
        "user_id": "userid",
        "session_id": "userpseudoid clientid",
        "product_id": "itemsitemid itemid eventparamsitemid",
        "query": "eventparamssearchterm searchterm",
        "order_id": "ecommercetransactionid eventparamstransactionid transactionid",
        "quantity": "itemsquantity quantity itemquantity",
        "price": "itemsprice price itemprice",
        "total": "itemsitemrevenue itemrevenue",
    },
    items=_items,
    adjust=_adjust,
    type=None,
    decimal="point",
)
