"""One order, as a platform's API or webhook sends it, into purchase events."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ...errors import InvalidInput
from ...files import Notation, ReadOptions, column_key
from ...model.events import ExportedEvent
from .columns import Columns
from .layout import Skipped
from .layouts import ORDER_JSON
from .lines import EmailId, LineReader


def order_events(order: Mapping[str, Any], email_id: EmailId) -> list[ExportedEvent]:
    """The purchases in a Shopify or WooCommerce order, for `Events.record`. A cancelled or unpaid order has none.

    They are the events that `import_events` makes of the same order, so it counts once however often it arrives.
    Raises `InvalidInput` if this is no order, or a line is malformed.
    """
    keys = set(map(column_key, order))
    if not (layout := next((layout for layout in ORDER_JSON if layout.recognises(keys)), None)):
        raise InvalidInput("is not a Shopify or WooCommerce order with `line_items`", "order")
    columns, reader = Columns(layout, {}), LineReader(layout, Notation(list, ReadOptions()), email_id)
    events = []
    for item in layout.items(order):
        with suppress(Skipped):
            events.append(reader.event(columns.cells(item)))
    return events
