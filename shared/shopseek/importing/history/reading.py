"""A file's rows into events, with those that are bad or no event counted in the report."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path

from ... import limits
from ...errors import InvalidInput
from ...files import Ambiguous, DataFile, ReadOptions, UnreadableFile, column_key
from ...files.row import Checkpoint
from ...model.events import ExportedEvent
from .columns import Columns, fields_by_key
from .layout import Cells, Skipped, Values
from .layouts import COLUMN_KEYS, layout_of
from .layouts.own import OWN
from .lines import EmailId, LineReader
from .report import EventsReport

_SAMPLE_ROWS = 50
_OF_THE_ORDER = ("user_id", "email", "customer_id", "session_id", "timestamp", "status", "cancelled_at")
_SHOPPER = ("user_id", "email", "customer_id", "session_id")
_NEEDED = {"timestamp": ("timestamp",), "product_id": ("product_id", "variant_id", "sku", "title", "query")}


class HistoryFile:
    def __init__(
        self, path: Path, mapping: Mapping[str, str], options: ReadOptions | None, checkpoint: Checkpoint = lambda: None
    ) -> None:
        mapped = fields_by_key(mapping)
        known = COLUMN_KEYS | mapped.keys()
        self._file = DataFile(
            path,
            known=lambda name: column_key(name) in known,
            records=("event", "order"),
            options=options,
            checkpoint=checkpoint,
        )
        self._layout = layout_of((row.values for row in islice(self._file, _SAMPLE_ROWS)), mapped)
        self._columns = Columns(self._layout, mapping)
        self.report = EventsReport(self._layout.name, notes=self._file.notes)

    def events(self, email_id: EmailId) -> Iterator[tuple[int, ExportedEvent]]:
        """Each with its line number."""
        orders = self._order_details() if self._layout.platform_orders else {}
        reader = LineReader(self._layout, self._file.notation, email_id)
        for line, cells in self._cells(self.report):
            try:
                yield line, reader.event(orders.get(_order_id(cells), {}) | cells)
            except Skipped as skipped:
                self.report.skipped[str(skipped)] += 1
            except Ambiguous as error:
                raise Ambiguous(error.message, self._file.path.name) from error
            except InvalidInput as error:
                self.report.reject(line, error)
        self._columns.require_mapped_columns()
        if self._layout.free_form and (unread := self._columns.unread):
            self.report.notes.append(f"not part of an event, so left out: {', '.join(map(repr, unread[:20]))}")
        if self._columns.has("order_id") and not self._columns.has(*_SHOPPER):
            self.report.notes.append("no column names the shopper, so each order is a guest's; --map COLUMN=user_id")

    @property
    def may_predate_emails(self) -> bool:
        """Whether the first release could read this file too, but would not have read its emails."""
        return self._layout is OWN and self._columns.has("email")

    def refusal(self, cause: str) -> UnreadableFile:
        """The error for a file with no usable row, with the `--map` that may cure it."""
        needed = _NEEDED | {"user_id": (*_SHOPPER, "order_id")} | ({} if self._layout.type else {"type": ("type",)})
        if missing := [field for field, any_of in needed.items() if not self._columns.has(*any_of)]:
            cause += f". No column was recognised as {' or '.join(missing)}: pass --map COLUMN={missing[0]}"
        return UnreadableFile(f"no row is a valid event (read as {self._layout.name}); {cause}", self._file.path.name)

    def _cells(self, report: EventsReport) -> Iterator[tuple[int, Cells]]:
        for row in self._file:
            try:
                if row.problem:
                    raise InvalidInput(row.problem)
                items = _few_enough(self._layout.items(row.values))
            except InvalidInput as error:
                report.reject(row.line, error)
                continue
            except RecursionError:  # in JSON that a cell holds
                report.reject(row.line, InvalidInput("a cell is nested too deeply"))
                continue
            yield from ((row.line, self._columns.cells(item)) for item in items)

    def _order_details(self) -> dict[str, Cells]:
        """Read in a pass of its own, because sorting a sheet moves an order's first row away from its others."""
        orders: dict[str, Cells] = {}
        for _, cells in self._cells(EventsReport()):
            if order_id := _order_id(cells):
                details = {field: cells[field] for field in _OF_THE_ORDER if field in cells}
                orders[order_id] = details | orders.get(order_id, {})
        return orders


def _few_enough(items: Iterable[Values]) -> list[Values]:
    """Each item repeats its order's values, so a small record could make any number of them."""
    listed, count = [], 0
    for item in items:
        if (count := count + len(item)) > limits.ROW_VALUES:
            raise InvalidInput(f"its items have more than {limits.ROW_VALUES:,} values")
        listed.append(item)
    return listed


def _order_id(cells: Cells) -> str:
    return str(cells["order_id"].value) if "order_id" in cells else ""
