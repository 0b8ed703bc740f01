"""Removes what deleting a shopper's records leaves behind. It is slow, so an erasure asks and the next rebuild does it.

Earlier nights' artifacts may hold the shopper's queries. And SQLite zeroes a deleted record, but copies of it may
remain in the write-ahead log and in the unused parts of pages that it once moved between, until the file is rewritten.
"""

import time

from .. import formats
from ..backends import nightly
from ..backends.artifacts import Artifacts
from ..backends.store import Record, Store, TableName

_KEY = ("erasures", "unscrubbed")  # in the control table: when the last erasure ended, or 0 once it is scrubbed
_TABLES: tuple[TableName, ...] = ("events", "counters", "shoppers", "control")


def request_scrub(store: Store) -> None:
    store.table("control").put_many([Record(*_KEY, formats.pack(time.time_ns()))])


def requested_scrub(store: Store) -> bytes | None:
    """Read it before the events are, so that an erasure during a rebuild is left for the next one."""
    request = store.table("control").get(*_KEY)
    return request if request and formats.unpack(request, int) else None


def erased_at(request: bytes) -> float:
    return formats.unpack(request, int) / 1e9


def scrub(store: Store, artifacts: Artifacts, request: bytes) -> None:
    """Call it last in a rebuild, by when instances have moved on to tonight's artifacts."""
    nightly.discard_earlier(artifacts)
    scrubbed = [store.table(name).scrub() for name in _TABLES]
    if all(scrubbed):
        store.table("control").swap(Record(*_KEY, formats.pack(0)), request)
