"""The CSV of WooCommerce's order export plugins, which write line items in one of four ways:

a row each           Advanced Order Export; an option of WebToffee's and of Customer/Order/Coupon Export
line_item_1, ...     WebToffee: a cell each, as `name:Kettle|product_id:12|sku:KT-1|quantity:1|total:39.00`
Product Item 1 SKU   WebToffee: a column for each field of each
line_items           Customer/Order/Coupon Export: such cells joined by semicolons, or JSON
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Set
from typing import Any

from ....errors import InvalidInput
from ....files import column_key, is_missing
from ..layout import SESSION_ATTRIBUTE, Layout, Values, flattened, objects
from .invoices import INVOICES
from .woocommerce_json import skip_unpaid

_EMAIL = "emailbilling billingemail billingemailaddress"
_TELLTALES = {*_EMAIL.split(), "quantityrefund", "itemproductid", "lineitem1", "productitem1sku", "productitem1id"}
_PACKED = re.compile(r"lineitem(?:s|\d+)")
_NUMBERED = re.compile(r"productitem(\d+)(\w+)")


def _recognises(keys: Set[str]) -> bool:
    numbered = keys & {"orderid", "ordernumber"}
    return bool(keys & _TELLTALES or (numbered and keys & {"lineitems", "itemcost", "itemtotal"}))


def _items(values: Values) -> Iterator[Values]:
    packed: list[dict[str, Any]] = []
    numbered: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    for column, value in values.items():
        if is_missing(value):
            continue
        if _PACKED.fullmatch(key := column_key(column)):
            packed += _unpacked(column, value)
        elif found := _NUMBERED.fullmatch(key):
            numbered[found[1]]["product_id" if found[2] == "id" else found[2]] = value
    for item in packed or list(numbered.values()) or [{}]:
        yield {**values, **flattened(item, "item ")}


def _unpacked(column: str, cell: Any) -> list[dict[str, Any]]:
    if isinstance(cell, str) and not cell.startswith(("[", "{")):
        items = (re.findall(r"(?:^|\|)(\w+):([^|]*)", item) for item in re.split(r";(?=(?:id|name):)", cell))
        return [dict(reversed(pairs)) for pairs in items]  # the first wins: an item's meta may repeat a name
    try:
        parsed = json.loads(cell) if isinstance(cell, str) else cell
    except (ValueError, RecursionError):
        raise InvalidInput("is not valid JSON", column) from None
    return objects({column: [parsed] if isinstance(parsed, dict) else parsed}, column)


WOOCOMMERCE_CSV = Layout(
    "WooCommerce orders",
    _recognises,
    columns={
        "order_id": "ordernumber orderid",
        "timestamp": "orderdate date datecreated createdat paiddate",
        "email": f"{_EMAIL} {INVOICES.columns['email']} customeraccountemailaddress",
        "customer_id": "customerid customeruserid userid",
        "session_id": f"{column_key(SESSION_ATTRIBUTE)} meta{column_key(SESSION_ATTRIBUTE)}",
        "status": "orderstatus status",
        "product_id": "itemproductid productid",
        "variant_id": "itemvariationid variationid",
        "sku": "itemsku sku productsku",
        "title": "itemname productname",
        "quantity": "quantityrefund itemquantity quantity qty",
        "refunded_quantity": "itemrefundedqty itemrefundedquantity",
        "price": "itemcost itemprice unitprice price",
        "total": "itemtotal",
    },
    items=_items,
    adjust=skip_unpaid,
    platform_orders=True,
)
