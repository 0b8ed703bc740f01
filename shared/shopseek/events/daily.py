"""Recent events, filed by day in the counters table, from which trends and reports are fresh between rebuilds.

Nothing is ever incremented: each event is copied to a key of its own, so a replayed record overwrites itself. A day is
spread over 16 partitions, since one takes only 1,000 writes a second. A shopper's recent searches are filed alongside.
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
_RECENT_READ = 30


class Searched(msgspec.Struct, frozen=True):
    text: str
    total: int | None


def daily_records(record: Record, event: StoredEvent) -> list[Record]:
    """The records that stand for this event in the counters table, whether or not they have expired."""
    name, expires_at = digest(f"{record.partition}\n{record.key}"), int(event.at) + KEPT_DAYS * DAY
    expires_at, day = min(expires_at, record.expires_at or expires_at), f"day#{int(event.at // DAY)}#{name[0]}"
    if not isinstance(event, Search):
        return [Record(day, name, record.value, expires_at)]
    slim = formats.pack(msgspec.structs.replace(event, snapshot=None)) if event.snapshot else record.value
    filed = [Record(day, name, slim, expires_at)]
    if event.shopper and (text := normalise_query(event.query)) and not event.offset:
        searched = formats.pack(Searched(text, event.total))
        filed.append(Record(f"recent#{event.shopper}", f"{event.at:015.4f}#{name}", searched, expires_at))
    return filed


def read_days(store: Store, first_day: int, last_day: int) -> Iterator[StoredEvent]:
    """Days are numbered from the epoch, and both ends are included."""
    table, today = store.table("counters"), int(time.time() // DAY)
    for day in range(max(first_day, today - KEPT_DAYS), min(last_day, today) + 1):
        for shard in _SHARDS:
            yield from map(decode_event, table.query(f"day#{day}#{shard}"))


def recent_searches(store: Store, shopper: str) -> list[Searched]:
    """The latest first, each once."""
    records = store.table("counters").query(f"recent#{shopper}", reverse=True, limit=_RECENT_READ)
    latest: dict[str, Searched] = {}
    for searched in (formats.unpack(record.value, Searched) for record in records):
        latest.setdefault(searched.text, searched)
    return list(latest.values())
