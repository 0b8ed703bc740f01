"""A Shopify order as the REST Admin API and webhooks send it."""

from collections import Counter
from collections.abc import Iterator

from ....files import column_key
from ..layout import SESSION_ATTRIBUTE, Layout, Values, flattened, objects


def _items(order: Values) -> Iterator[Values]:
    shared = flattened(order)
    for attribute in objects(order, "note_attributes"):
        if attribute.get("name") == SESSION_ATTRIBUTE and isinstance(attribute.get("value"), str):
            shared[SESSION_ATTRIBUTE] = attribute["value"]
    refunded = Counter[str]()
    for refund in objects(order, "refunds"):
        for line in objects(refund, "refund_line_items"):
            if isinstance(quantity := line.get("quantity"), int):
                refunded[str(line.get("line_item_id"))] += quantity
    for item in objects(order, "line_items"):
        yield shared | flattened(item, "line_items.") | {"line_items.refunded": refunded[str(item.get("id"))]}


SHOPIFY_JSON = Layout(
    "Shopify orders",
    recognises=lambda keys: (
        "lineitems" in keys
        and (bool(keys & {"financialstatus", "noteattributes", "admingraphqlapiid"}) or keys >= {"name", "createdat"})
    ),
    columns={
        "order_id": "name id",
        "timestamp": "createdat processedat",
        "email": "email contactemail customeremail",
        "customer_id": "customerid",
        "session_id": column_key(SESSION_ATTRIBUTE),
        "status": "financialstatus",
        "cancelled_at": "cancelledat",
        "product_id": "lineitemsproductid",
        "variant_id": "lineitemsvariantid",
        "sku": "lineitemssku",
        "title": "lineitemsname lineitemstitle",
        "quantity": "lineitemsquantity",
        "refunded_quantity": "lineitemsrefunded",
        "price": "lineitemsprice",
    },
    items=_items,
    decimal="point",
    platform_orders=True,
)
