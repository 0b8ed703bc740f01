"""Recent events, copied by day into the counters table, so that trends and reports stay fresh between rebuilds.

Nothing is incremented: each event gets its own key, so a replayed record overwrites itself. A day is sharded over 16
partitions, since one takes only 1,000 writes a second. Each shopper's recent searches are kept in the same table.

Where a read is local, and so costs next to nothing, a day holds each event's key in place of a second copy.
"""

import time
from collections.abc import Iterator

import msgspec

from .. import formats
from ..backends.store import Key, Record, Store
from ..batching import batches
from ..model.events import DAY, Search, StoredEvent
from .queries import normalise_query
from .records import decode_event, digest, encode_event

KEPT_DAYS = 40
_SHARDS = "0123456789abcdef"
_RECENT_SEARCHES_LIMIT, _BATCH = 30, 1_000


class Searched(msgspec.Struct, frozen=True):
    text: str
    total: int | None


def daily_records(record: Record, event: StoredEvent, *, by_key: bool = False) -> list[Record]:
    """The counters-table records derived from this event, including any that have already expired."""
    name, expires_at = digest(f"{record.partition}\n{record.key}"), int(event.at) + KEPT_DAYS * DAY
    expires_at, day = min(expires_at, record.expires_at or expires_at), f"day#{int(event.at // DAY)}#{name[0]}"
    derived = [Record(day, name, formats.pack(record[:2]) if by_key else _without_snapshot(record, event), expires_at)]
    if isinstance(event, Search) and event.shopper and (text := normalise_query(event.query)) and not event.offset:
        searched = formats.pack(Searched(text, event.total))
        derived.append(Record(f"recent#{event.shopper}", f"{event.at:015.4f}#{name}", searched, expires_at))
    return derived


def read_days(store: Store, first_day: int, last_day: int) -> Iterator[StoredEvent]:
    """Days are numbered from the epoch, and both ends are included."""
    table, today = store.table("counters"), int(time.time() // DAY)
    for day in range(max(first_day, today - KEPT_DAYS), min(last_day, today) + 1):
        for shard in _SHARDS:
            for batch in batches(table.query(f"day#{day}#{shard}"), _BATCH):
                yield from _events_in(batch, store)


def recent_searches(store: Store, shopper: str) -> list[Searched]:
    """Distinct queries, newest first."""
    records = store.table("counters").query(f"recent#{shopper}", reverse=True, limit=_RECENT_SEARCHES_LIMIT)
    latest: dict[str, Searched] = {}
    for searched in (formats.unpack(record.value, Searched) for record in records):
        latest.setdefault(searched.text, searched)
    return list(latest.values())


def _without_snapshot(record: Record, event: StoredEvent) -> bytes:
    has_snapshot = isinstance(event, Search) and event.snapshot
    return encode_event(msgspec.structs.replace(event, snapshot=None)) if has_snapshot else record.value


def _events_in(daily: list[Record], store: Store) -> Iterator[StoredEvent]:
    keys: list[Key] = []
    for record in daily:
        if formats.unstamp(record.value).startswith(b"["):
            keys.append(formats.unpack(record.value, tuple[str, str]))
        else:
            yield decode_event(record)
    if keys:
        yield from (decode_event(Record(*key, value)) for key, value in store.table("events").get_many(keys).items())
