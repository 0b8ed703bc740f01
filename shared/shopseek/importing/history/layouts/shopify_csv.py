"""Shopify's order export, and the Matrixify app's: one row for each line item."""

import re
from collections.abc import Iterator

from ....files import column_key
from ..layout import OTHER, RETURNED, SESSION_ATTRIBUTE, Cells, Layout, Skipped, Values

_SESSION = re.compile(rf"^{SESSION_ATTRIBUTE}: *(\S+)", re.MULTILINE)


def _items(values: Values) -> Iterator[Values]:
    """Cart attributes share one cell, as `name: value` lines."""
    notes = (
        str(value) for name, value in values.items() if column_key(name) in ("noteattributes", "additionaldetails")
    )
    found = _SESSION.search("\n".join(notes))
    yield {**values, SESSION_ATTRIBUTE: found and found[1]}


def _adjust(cells: Cells) -> None:
    """Matrixify also has rows for shipping, payments and refunds."""
    if "type" in cells and column_key(cells["type"].column) == "linetype":
        kind = column_key(str(cells.pop("type").value))
        if kind != "lineitem":
            raise Skipped(RETURNED if kind == "refundline" else OTHER)


SHOPIFY_CSV = Layout(
    "Shopify orders",
    recognises=lambda keys: (
        bool(keys & {"lineitemquantity", "lineitemsku", "lineitemname"}) or keys >= {"name", "linetype", "linequantity"}
    ),
    columns={
        "type": "linetype",
        "order_id": "name id",
        "timestamp": "createdat processedat paidat",
        "email": "email customeremail",
        "customer_id": "customerid",
        "session_id": column_key(SESSION_ATTRIBUTE),
        "status": "financialstatus paymentstatus",
        "cancelled_at": "cancelledat canceledat",
        "product_id": "lineproducthandle lineproductid",
        "variant_id": "linevariantid",
        "sku": "lineitemsku linesku",
        "title": "lineitemname linename",
        "quantity": "lineitemquantity linequantity",
        "price": "lineitemprice lineprice",
    },
    items=_items,
    adjust=_adjust,
    decimal="point",
    platform_orders=True,
)
