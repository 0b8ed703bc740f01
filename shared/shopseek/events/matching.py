"""Turns the name that an event has for its product (an id, a variant's id or a SKU) into the product's id.

An event that matches no product is stored under the name given, since the product may be added later.
"""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from ..backends.store import Key, Record
from ..catalog.aliases import Aliases, Matches
from ..model.events import Action, Event, ExportedEvent
from .records import decode_event, encode_event, record_of_event


def matched_records(
    events: Sequence[Event],
    aliases: Aliases,
    now: float,
    retention_days: int,
    *,
    imported: bool = False,
    network: str | None = None,
) -> tuple[list[Record], list[str]]:
    """The records to store, and the product name of each event that matched none."""
    matches = aliases.match(name for event in events for name in (*_ids(event), _sku(event)) if name)
    records, unmatched = [], []
    for event in events:
        product_id = _product(event, matches)
        if event.product_id and event.type != "search" and not product_id:
            unmatched.append(event.product_id)
            if isinstance(event, ExportedEvent) and event.guessed:
                continue
        records.append(
            record_of_event(event, now, retention_days, imported=imported, product_id=product_id, network=network)
        )
    return records, unmatched


def newly_matched(records: Sequence[Record], stored: Mapping[Key, bytes], aliases: Aliases) -> list[Record]:
    """Corrected copies of the stored events that named no product, and whose repeats in `records` match one."""
    differing = []
    for record in records:
        if (value := stored.get((record.partition, record.key), record.value)) != record.value:
            old, new = decode_event(record._replace(value=value)), decode_event(record)
            if (
                isinstance(old, Action)
                and isinstance(new, Action)
                and old.product_id != new.product_id
                and (old.network or not new.network)
            ):
                differing.append((record, old, new.product_id))
    ids = aliases.match(id for _, old, matched in differing for id in (old.product_id, matched)).ids
    return [
        record._replace(value=encode_event(replace(old, product_id=matched)))
        for record, old, matched in differing
        if old.product_id not in ids and matched in ids
    ]


def _product(event: Event, matches: Matches) -> str | None:
    by_id = next(filter(None, map(matches.product, _ids(event))), None)
    return by_id or (matches.product_of_sku(sku) if (sku := _sku(event)) else None)


def _ids(event: Event) -> tuple[str, ...]:
    return event.ids if isinstance(event, ExportedEvent) else (event.product_id,) if event.product_id else ()


def _sku(event: Event) -> str | None:
    return event.sku if isinstance(event, ExportedEvent) else None
