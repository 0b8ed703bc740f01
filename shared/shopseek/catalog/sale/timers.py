"""When each product's next sale starts or ends, in time order, so that finding what is due needs no catalog scan.

A timer only says "price this product again". One that an edit has made obsolete does no harm, and goes when it is due.
"""

import math
import zlib
from collections.abc import Iterable
from datetime import datetime
from itertools import takewhile
from typing import NamedTuple

from ... import formats
from ...backends.store import Record, Store

_PARTITIONS = [f"sale-timers-{shard}" for shard in range(8)]  # DynamoDB takes 1,000 writes a second in each


class Timer(NamedTuple):
    second: int  # since the epoch
    product_id: str

    @classmethod
    def at(cls, moment: datetime, product_id: str) -> "Timer":
        return cls(math.ceil(moment.timestamp()), product_id)

    @property
    def key(self) -> tuple[str, str]:
        shard = zlib.crc32(self.product_id.encode()) % len(_PARTITIONS)
        return _PARTITIONS[shard], f"{self.second:012} {self.product_id}"


class SaleTimers:
    def __init__(self, store: Store) -> None:
        self._store = store

    def add(self, timers: Iterable[Timer]) -> None:
        if records := [Record(*timer.key, formats.pack(True)) for timer in timers]:
            self._store.table("control").put_many(records)

    def due(self, now: datetime, per_partition: int = 250) -> list[Timer]:
        table, due = self._store.table("control"), list[Timer]()
        for partition in _PARTITIONS:
            keys = (record.key.partition(" ") for record in table.query(partition, limit=per_partition))
            timers = (Timer(int(second), id) for second, _, id in keys)
            due += takewhile(lambda timer: timer.second <= now.timestamp(), timers)
        return due

    def remove(self, timers: Iterable[Timer]) -> None:
        self._store.table("control").delete_many(timer.key for timer in timers)
