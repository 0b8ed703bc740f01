"""Ids for records that have none, which stay the same when the file is reordered or prices and stock change.

The id is the barcode, or else a hash of brand and name. Records that collide add a hash of their descriptive fields,
and those that still collide are numbered, so none is lost.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import Any

from ...files import column_key
from .cells import Cells
from .record import Record

_DESCRIBING = ("name", "url", "images", "category", "description", "attributes")


def base_id(record: Record) -> str:
    return str(record.fields.get("base_id") or made_up_ids(record.fields)[0])


def made_up_ids(fields: Mapping[str, Any]) -> list[str]:
    """The id of a record that has none, then those that it had if its barcode or brand was not read."""
    name = (fields.get("name") or "").casefold()
    hashes = [_digest([brand, name]) for brand in dict.fromkeys((fields.get("brand", "").casefold(), ""))]
    return [fields["gtin"], *hashes] if fields.get("gtin") else hashes


def sku_was_unread(cells: Cells) -> bool:
    """Whether the SKU is in a platform's own or translated column, which a catalog's first import may not have read."""
    return "sku" in cells.by_field and column_key(cells.column("sku")) != "sku"


def with_ids(base: str, colliding: Iterator[Record]) -> Iterator[Record]:
    seen: Counter[str] = Counter()
    first = list(islice(colliding, 2))
    for record in chain(first, colliding):
        own = base if len(first) == 1 else f"{base}-{_digest([record.fields.get(n) for n in _DESCRIBING])[:6]}"
        seen[own] += 1
        record.fields["id"] = own if seen[own] == 1 else f"{own}-{seen[own]}"
        yield record


def _digest(value: object) -> str:
    return hashlib.blake2b(json.dumps(value, sort_keys=True).encode(), digest_size=8).hexdigest()
