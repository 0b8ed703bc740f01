"""A small shop whose products have SKUs and variants, and what its shoppers bought."""

from shopseek.events.records import decode_event
from tests.support.visits import stream_records

CATALOG = [
    {
        "id": "linen-shirt",
        "name": "Linen Shirt",
        "variants": [{"id": "501", "sku": "QX-NV"}, {"id": "502", "sku": "QX-RD"}],
    },
    {"id": "12", "name": "Steel Kettle", "sku": "KT-1"},
    {"id": "lamp", "name": "Desk Lamp", "sku": "LP-2"},
]


def stored_events(shop):
    return list(map(decode_event, stream_records(shop)))


def bought(shop):
    return sorted(
        (e.product_id, e.quantity, e.price) for e in stored_events(shop) if getattr(e, "type", "") == "purchase"
    )
