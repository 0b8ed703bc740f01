"""A WooCommerce order as the REST API and webhooks send it."""

from collections.abc import Iterator

from ....files import column_key
from ..layout import CANCELLED, SESSION_ATTRIBUTE, Cells, Layout, Skipped, Values, flattened, objects
from ..statuses import status_of


def skip_unpaid(cells: Cells) -> None:
    """Here `pending` is a checkout that was never paid. On Shopify it is an order to be paid on delivery."""
    if status_of(cells) == "pending":
        raise Skipped(CANCELLED)


def _items(order: Values) -> Iterator[Values]:
    shared = flattened(order)
    for meta in objects(order, "meta_data"):  # WordPress hides a key that begins with an underscore
        if str(meta.get("key")).lstrip("_") == SESSION_ATTRIBUTE and isinstance(meta.get("value"), str):
            shared[SESSION_ATTRIBUTE] = meta["value"]
    for item in objects(order, "line_items"):
        yield shared | flattened(item, "line_items.")


WOOCOMMERCE_JSON = Layout(
    "WooCommerce orders",
    recognises=lambda keys: "lineitems" in keys and bool(keys & {"datecreated", "datecreatedgmt", "billing"}),
    columns={
        "order_id": "number id",
        "timestamp": "datecreatedgmt datecreated",
        "email": "billingemail",
        "customer_id": "customerid",
        "session_id": column_key(SESSION_ATTRIBUTE),
        "status": "status",
        "product_id": "lineitemsproductid",
        "variant_id": "lineitemsvariationid",
        "sku": "lineitemssku",
        "title": "lineitemsname",
        "quantity": "lineitemsquantity",
        "price": "lineitemsprice",
        "total": "lineitemstotal",
    },
    items=_items,
    adjust=skip_unpaid,
    decimal="point",
    platform_orders=True,
)
