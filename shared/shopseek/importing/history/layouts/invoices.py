"""Invoice or order lines from a till or an accounting system: one row for each product sold."""

import re
from collections.abc import Set

from ....files import column_key
from ..layout import RETURNED, Cells, Layout, Skipped
from .own import OWN

_INVOICE = "invoiceno invoice invoicenumber invoiceid receiptno receiptnumber"
_ORDER = "orderid ordernumber orderno order transactionid"


def _recognises(keys: Set[str]) -> bool:
    """Rows with a type or a query, and no invoice number, may be more than sales."""
    mixed = keys & {*OWN.columns["type"].split(), *OWN.columns["query"].split(), "eventname", "action"}
    return bool(keys & set(_INVOICE.split()) or (keys & set(_ORDER.split()) and not mixed))


def _adjust(cells: Cells) -> None:
    if (user := cells.get("user_id")) and re.fullmatch(r"\d+\.0", str(user.value)):
        cells["user_id"] = user._replace(value=str(user.value)[:-2])  # pandas writes ids as floats when some are empty
    by_stock_code = "sku" in cells and column_key(cells["sku"].column) == "stockcode"
    if by_stock_code and "order_id" in cells and re.fullmatch(r"C\d+", str(cells["order_id"].value)):
        raise Skipped(RETURNED)  # a credit note


INVOICES = Layout(
    "invoice lines",
    _recognises,
    columns={
        "order_id": f"{_INVOICE} {_ORDER}",
        "timestamp": "invoicedate orderdate timestamp datetime date createdat transactiondate purchasedate time",
        "user_id": "userid customerid customerno customernumber customercode clientid user",
        "email": "email customeremail emailaddress buyeremail",
        "session_id": OWN.columns["session_id"],
        "product_id": "productid itemid",
        "variant_id": "variantid",
        "sku": "sku stockcode itemcode productcode productsku itemsku inventoryitemcode articlenumber itemno product",
        "quantity": "quantity qty quantityordered units",
        "price": "unitprice price unitamount itemprice priceeach",
        "total": "linetotal lineamount",
        "status": "status orderstatus invoicestatus type documenttype",
    },
    adjust=_adjust,
    free_form=True,
)
