"""Removes what deleting a shopper's records leaves on disk.

SQLite zeroes a deleted record, but copies of it may remain in the write-ahead log and in the unused parts of pages that
it once moved between. Only rewriting the file removes those. That is slow, so an erasure asks for it and the next
rebuild does it.
"""

import time

from .. import formats
from ..backends.store import Record, Store, TableName

_KEY = ("erasures", "unscrubbed")  # in the control table: when the last erasure ended, or 0 once it is scrubbed
_TABLES: tuple[TableName, ...] = ("events", "counters", "shoppers", "control")


def request_scrub(store: Store) -> None:
    if not store.remote:
        store.table("control").put_many([Record(*_KEY, formats.pack(time.time_ns()))])


def scrub_if_erased(store: Store) -> None:
    """An erasure that ends meanwhile changes the record, so the swap fails and the next rebuild scrubs again."""
    control = store.table("control")
    if store.remote or not (stored := control.get(*_KEY)) or not formats.unpack(stored, int):
        return
    scrubbed = [store.table(name).scrub() for name in _TABLES]
    if all(scrubbed):
        control.swap(Record(*_KEY, formats.pack(0)), stored)
