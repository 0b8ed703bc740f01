"""Orders and analytics exports into events.

    row (shopseek.files) -> one flat row an item (layouts) -> cells by field (columns) -> event (lines) -> store (load)

`import_events` reads a file, and `order_events` a single order as a platform's API or webhook sends it.
"""

from .load import import_events
from .orders import order_events
from .report import EventsReport

__all__ = ["EventsReport", "import_events", "order_events"]
