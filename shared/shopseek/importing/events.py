"""Imports past events. The whole file is read before anything is stored, so a truncated file changes nothing."""

import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import msgspec

from ..backends.store import Record
from ..batching import batches
from ..errors import InvalidInput
from ..events.ingest import Events
from ..events.records import record_of_event
from ..files import Ambiguous, DataFile, Notation, ReadOptions, Row, UnreadableFile, column_key, is_missing
from ..model.events import Event

_COLUMNS = {column_key(name): name for name in Event.model_fields} | {
    **dict.fromkeys(("event", "eventtype"), "type"),
    **dict.fromkeys(("time", "date", "datetime", "createdat"), "timestamp"),
    **dict.fromkeys(("user", "customerid"), "user_id"),
    **dict.fromkeys(("session", "visitorid", "anonymousid"), "session_id"),
    **dict.fromkeys(("product", "itemid"), "product_id"),
    **dict.fromkeys(("searchquery", "searchterm"), "query"),
    "eventid": "id",
    "qty": "quantity",
    "unitprice": "price",
}
_TYPES = {"addtocart": "cart", "favourite": "favorite", "wishlist": "favorite", "order": "purchase"}
_BATCH, _BAD_ROWS_KEPT = 10_000, 50


@dataclass
class EventsReport:
    new: int = 0
    duplicates: int = 0
    bad: int = 0
    bad_rows: list[str] = field(default_factory=list)  # the first few
    notes: list[str] = field(default_factory=list)


def import_events(events: Events, path: Path, options: ReadOptions | None = None) -> EventsReport:
    file = DataFile(path, known=lambda name: column_key(name) in _COLUMNS, records=("event",), options=options)
    report = EventsReport(notes=file.notes)
    with tempfile.TemporaryFile() as staged:
        staged.writelines(msgspec.json.encode(record) + b"\n" for record in _records(events, file, report))
        if report.bad and not staged.tell():
            raise UnreadableFile(f"no row is a valid event; {report.bad_rows[0]}", path.name)
        staged.seek(0)
        records = map(msgspec.json.Decoder(Record).decode, staged)
        for batch in batches(records, _BATCH):
            added = events.add(batch)
            report.new, report.duplicates = report.new + added, report.duplicates + len(batch) - added
    return report


def _records(events: Events, file: DataFile, report: EventsReport) -> Iterator[Record]:
    now, unread = time.time(), Counter[str]()
    for row in file:
        try:
            event = events.checked(_fields(row, file.notation, unread), now)
            if not event.timestamp:
                raise InvalidInput("past events each need one", "timestamp")
            yield record_of_event(event, now, events.retention_days, imported=True)
        except Ambiguous as error:
            raise Ambiguous(error.message, file.path.name) from error
        except InvalidInput as error:
            report.bad += 1
            if len(report.bad_rows) < _BAD_ROWS_KEPT:
                report.bad_rows.append(f"line {row.line}: {error}")
    if unread:
        report.notes.append(f"not part of an event, so left out: {', '.join(map(repr, islice(unread, 20)))}")


def _fields(row: Row, notation: Notation, unread: Counter[str]) -> dict[str, Any]:
    if row.problem:
        raise InvalidInput(row.problem)
    fields: dict[str, Any] = {}
    for column, value in row.values.items():
        name = _COLUMNS.get(key := column_key(column))
        if not name:
            unread[column] += 1
        elif not is_missing(value) and (name not in fields or key == column_key(name)):
            try:
                fields[name] = _read(name, column, value, notation)
            except ValueError as error:
                raise InvalidInput(str(error), name) from None
    return fields


def _read(name: str, column: str, value: Any, notation: Notation) -> Any:
    if name == "timestamp":
        return notation.moment(value, column)
    if name in ("price", "quantity", "position"):
        return notation.number(value, column)
    return _TYPES.get(key := column_key(str(value)), key) if name == "type" else value
