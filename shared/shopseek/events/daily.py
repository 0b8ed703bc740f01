"""Recent events, copied by day into the counters table, so that trends and reports stay fresh between rebuilds.

Nothing is incremented: each event gets its own key, so a replayed record overwrites itself. A day is sharded over 16
partitions, since one takes only 1,000 writes a second. Each shopper's recent searches are kept in the same table.
"""

import time
from collections.abc import Iterator

import msgspec

from .. import formats
from ..backends.store import Record, Store
from ..model.events import DAY, Search, StoredEvent
from .queries import normalise_query
from .records import decode_event, digest

KEPT_DAYS = 40
_SHARDS = "0123456789abcdef"
_RECENT_SEARCHES_LIMIT = 30


class Searched(msgspec.Struct, frozen=True):
    text: str
    total: int | None


def daily_records(record: Record, event: StoredEvent) -> list[Record]:
    """The counters-table records derived from this event, including any that have already expired."""
    name, expires_at = digest(f"{record.partition}\n{record.key}"), int(event.at) + KEPT_DAYS * DAY
    expires_at, day = min(expires_at, record.expires_at or expires_at), f"day#{int(event.at // DAY)}#{name[0]}"
    if not isinstance(event, Search):
        return [Record(day, name, record.value, expires_at)]
    slim = formats.pack(msgspec.structs.replace(event, snapshot=None)) if event.snapshot else record.value
    derived = [Record(day, name, slim, expires_at)]
    if event.shopper and (text := normalise_query(event.query)) and not event.offset:
        searched = formats.pack(Searched(text, event.total))
        derived.append(Record(f"recent#{event.shopper}", f"{event.at:015.4f}#{name}", searched, expires_at))
    return derived


def read_days(store: Store, first_day: int, last_day: int) -> Iterator[StoredEvent]:
    """Days are numbered from the epoch, and both ends are included."""
    table, today = store.table("counters"), int(time.time() // DAY)
    for day in range(max(first_day, today - KEPT_DAYS), min(last_day, today) + 1):
        for shard in _SHARDS:
            yield from map(decode_event, table.query(f"day#{day}#{shard}"))


def recent_searches(store: Store, shopper: str) -> list[Searched]:
    """Distinct queries, newest first."""
    records = store.table("counters").query(f"recent#{shopper}", reverse=True, limit=_RECENT_SEARCHES_LIMIT)
    latest: dict[str, Searched] = {}
    for searched in (formats.unpack(record.value, Searched) for record in records):
        latest.setdefault(searched.text, searched)
    return list(latest.values())
