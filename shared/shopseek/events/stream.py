"""Processing of stored events: copy each to the daily records, and update the shopper's profile.

On DynamoDB the table's stream delivers events here, at least once. The embedded store has no stream, so the writer
calls `apply` directly.
"""

import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from ..backends.store import Key, Record, Store
from ..errors import BeingScrubbed
from ..model.events import Search, StoredEvent
from . import daily
from .records import decode_event


class ProfileLearner(Protocol):
    """Updates profiles from events. Implemented by the shoppers package, a layer above."""

    def learn(self, stored_events: Iterable[StoredEvent]) -> list[str]:
        """Returns the shoppers whose profile changed."""

    def forget_erased(self, events: Mapping[str, Key]) -> None: ...


class Stream:
    def __init__(self, store: Store, shoppers: ProfileLearner) -> None:
        self._store, self._shoppers = store, shoppers
        self.last_written = 0.0  # when this process last wrote daily records

    def consume(self, records: Sequence[Record]) -> None:
        """Process the events table's stream records, in any order and any number of times. On an error, retry them.

        An event that is no longer in the table was erased, and a replay must not restore its shopper's data. That is
        checked again after writing, in case an erasure ran concurrently.
        """
        events = self._store.table("events")
        stored = events.get_many(record[:2] for record in records)
        records = [r._replace(value=stored[r.partition, r.key]) for r in records if r[:2] in stored]
        changed = set(self.apply(records))
        remaining = events.get_many(stored)
        if erased := [record for record in records if record[:2] not in remaining]:
            self._store.table("counters").delete_many(
                copy[:2] for r in erased for copy in daily.daily_records(r, decode_event(r))
            )
            self._shoppers.forget_erased({r.partition: r[:2] for r in erased if r.partition in changed})

    def apply(self, records: Sequence[Record]) -> list[str]:
        """Returns the shoppers whose profile changed. Imported history reaches profiles in the next rebuild."""
        stored_events, now = list(map(decode_event, records)), time.time()
        pairs, by_key = zip(records, stored_events, strict=True), not self._store.remote
        daily_records = [copy for pair in pairs for copy in daily.daily_records(*pair, by_key=by_key)]
        if current := [copy for copy in daily_records if (copy.expires_at or 0) > now]:
            try:
                self._store.table("counters").put_many(current, durable=False)
            except BeingScrubbed:  # a search must not wait, but a browser does not send an event twice
                if any(isinstance(event, Search) and event.total is not None for event in stored_events):
                    raise
                self._store.table("counters").put_many(current)
            self.last_written = time.time()
        return self._shoppers.learn(event for event in stored_events if event.received)
